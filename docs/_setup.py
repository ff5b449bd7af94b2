"""Display settings for the pages that run at each build. It leaves them no names."""


def _settings():
    import textwrap
    import warnings

    import matplotlib.pyplot as plt
    import pandas as pd

    import tsubsample

    def show(message, *_):
        print(textwrap.fill(f"SubsampleWarning: {message}", 85))

    tsubsample.set_options(progress=False)
    plt.rcParams["figure.dpi"] = 90
    pd.set_option("display.precision", 3)
    warnings.showwarning = show


_settings()
