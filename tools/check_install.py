"""Install the wheel, the sdist and the git URL into clean environments, and use each.

The git URL gives the last commit; the other two give the working tree.
"""

import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
USE = """
import doctest, importlib.resources, sys
import numpy, tsubsample

assert sys.prefix in tsubsample.__file__
for name in ("py.typed", "__init__.pyi"):
    assert (importlib.resources.files("tsubsample") / name).is_file()
flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
failed, tried = doctest.testfile(sys.argv[1], module_relative=False, optionflags=flags)
assert tried and not failed

x = tsubsample.subsample(numpy.random.default_rng(0).normal(size=200))
interval = x.ci(calibration="fixed-b")
assert interval["lower"] < interval["estimate"] < interval["upper"]
assert 0.95 < interval["calibrated_level"] < 1
try:
    x.plot.ci()
except ImportError as error:
    assert "pip install matplotlib" in str(error)
else:
    raise AssertionError("matplotlib should be missing")
"""


def main():
    with tempfile.TemporaryDirectory() as scratch:

        def run(*command):
            subprocess.run(command, cwd=scratch, check=True)

        run(sys.executable, "-m", "build", "--quiet", "--outdir", "dist", ROOT)
        (wheel,), (sdist,) = (Path(scratch).glob(f"dist/*.{e}") for e in ("whl", "gz"))
        sources = {
            "wheel": wheel.as_uri(),
            "sdist": sdist.as_uri(),
            "git": f"git+file://localhost{ROOT.as_posix()}",  # Older pips need a host.
        }
        for name, source in sources.items():
            venv.create(Path(scratch, name), with_pip=True)
            python = Path(scratch, name, "bin", "python")
            wanted = f"tsubsample[formula] @ {source}", "statsmodels"
            run(python, "-m", "pip", "install", "-q", *wanted)
            run(python, "-c", USE, ROOT / "README.md")
            print(f"{name}: installed and used")


if __name__ == "__main__":
    main()
