"""Threads, progress, interrupts, limits and other processes."""

import itertools
import os
import shutil
import signal
import subprocess
import sys
import textwrap
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import cloudpickle
import dask.array
import numpy as np
import pytest
import xarray as xr

import tsubsample
from tests.support import ar1, quiet
from tsubsample import _limits, _settings, _work

posix = pytest.mark.skipif(
    sys.platform != "linux", reason="uses fork, signals or rlimits"
)
PRELUDE = """
import numpy as np, pandas as pd, xarray as xr, tsubsample, sys, warnings
on_import = set(sys.modules)
warnings.simplefilter("ignore")
x = pd.Series(np.random.default_rng(0).normal(size=300))
data = np.random.default_rng(0).normal(size=(100, 12_000))
data = xr.DataArray(data, dims=["time", "cell"])
"""


def run(code, tmp_path, **environment):
    script = tmp_path / "script.py"
    script.write_text(PRELUDE + textwrap.dedent(code))
    done = subprocess.run(
        [sys.executable, script],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_set_options_lasts_or_is_undone():
    before = _settings.thread_count()
    with tsubsample.set_options(threads=3):
        assert _settings.thread_count() == 3
    with pytest.raises(ValueError, match="threads"):
        tsubsample.set_options(threads=0, progress=True)
    assert (_settings.thread_count(), _settings.setting("progress")) == (before, False)


@pytest.mark.parametrize(
    ("delay", "progress", "shown"),
    [(0, True, True), (0, False, False), (1e6, True, False)],
)
def test_a_bar_appears_only_after_the_delay(
    delay, progress, shown, monkeypatch, capsys
):
    monkeypatch.setattr(_work, "PROGRESS_DELAY", delay)
    with tsubsample.set_options(progress=progress):
        ar1(2000).subsample.ci("median", method="mbb", rng=0)
    assert ("subsampling" in capsys.readouterr().err) == shown


def join_stragglers():
    for thread in threading.enumerate():
        while thread.name == "tsubsample" and thread in threading.enumerate():
            time.sleep(0.001)


@posix
@pytest.mark.parametrize("threads", [1, 2, 8])
@pytest.mark.parametrize("at", [1, 5, 200])
def test_no_work_outlives_an_interrupt(threads, at):
    tickets, finished = itertools.count(1), []

    def piece(start, stop):
        if next(tickets) == at:
            os.kill(os.getpid(), signal.SIGINT)
        finished.append(np.sort(np.arange(100_000)[::-1]).size)

    if threading.current_thread() is not threading.main_thread():
        pytest.skip("only the main thread is interrupted")
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with tsubsample.set_options(threads=threads), pytest.raises(KeyboardInterrupt):
            _work.for_each(lambda _: _work.in_pieces(piece, 10**5, np.inf), range(8))
    finally:
        signal.signal(signal.SIGINT, previous)
    on_return = len(finished)
    join_stragglers()
    assert len(finished) == on_return < 10**4


def test_a_failure_in_one_thread_stops_the_others():
    done = []

    def work(item):
        if item == 3:
            raise KeyError(item)
        done.append(np.sort(np.arange(100_000)[::-1]).size)

    with tsubsample.set_options(threads=4), pytest.raises(KeyError):
        _work.for_each(work, range(10**5))
    assert len(done) < 10**4


@posix
def test_limits_refuse_before_allocating(tmp_path):
    code = """
    import resource
    long = pd.Series(np.zeros(3_000_000)) + np.resize(x, 3_000_000)
    huge = xr.DataArray(np.broadcast_to(x, (10**6, 300)), dims=["cell", "time"])
    long.subsample.ci(calibration="none")
    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + 2**30, used + 2**30))
    for call in (
        lambda: x.subsample.ci(method="mbb", n_resamples=10**12),
        lambda: huge.subsample.distribution(method="mbb"),
        lambda: huge.subsample.region(across="cell", method="mbb"),
        lambda: long.subsample.ci("median", method="mbb", n_resamples=10**7),
        lambda: x.subsample.sensitivity(block_sizes=range(1, 10**12)),
        lambda: long.subsample.rolling(window=10**6),
        lambda: long.subsample.ci("corr", x=long, lag=list(range(400))),
    ):
        try:
            call()
        except ValueError:
            print("refused")
    """
    assert run(code, tmp_path).split() == ["refused"] * 7


def test_inner_loops_move_the_bar(monkeypatch):
    steps = []
    bar = SimpleNamespace(update=steps.append, close=lambda: None)
    monkeypatch.setattr(_work, "PROGRESS_DELAY", 0)
    monkeypatch.setattr(
        _work, "_progress_bar", lambda done, _: steps.append(done) or bar
    )
    with tsubsample.set_options(progress=True, threads=1):
        _work.for_each(lambda _: _work.for_each(str, range(50)), range(2))
    assert sum(step > 0 for step in steps) > 100
    assert sum(steps) == pytest.approx(1)


def test_it_works_when_no_cache_can_be_written(tmp_path):
    # A file where each cache folder should be stops even root, unlike permissions.
    copy, blocked = tmp_path / "tsubsample", tmp_path / "blocked"
    caches = shutil.ignore_patterns("__pycache__")
    shutil.copytree(tsubsample.__path__[0], copy, ignore=caches)
    for path in (copy / "kernels" / "__pycache__", blocked):
        path.touch()
    code = """
    print(x.subsample.ci()["estimate"].round(9) == x.mean().round(9))
    print(tsubsample.__path__[0])
    """
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    assert run(code, tmp_path, **homes).splitlines() == ["True", str(copy)]
    assert not list(tmp_path.rglob("*.nbi"))


def test_importing_loads_nothing_slow_or_optional(tmp_path):
    code = """
    print(sorted({"numba", "scipy.stats", "matplotlib", "tqdm"} & on_import))
    sys.modules["matplotlib"] = None
    try:
        x.subsample.plot.ci()
    except ImportError as error:
        print(error)
    """
    output = run(code, tmp_path)
    assert output.startswith("[]")
    assert "pip install matplotlib" in output


@posix
@pytest.mark.parametrize("layer", ["workqueue", "omp", "tbb"])
def test_forks_and_threads_give_the_eager_numbers(layer, tmp_path):
    # pip puts TBB where the loader does not look.
    environment = {
        "NUMBA_THREADING_LAYER": layer,
        "LD_LIBRARY_PATH": f"{sys.prefix}/lib",
    }
    probe = [sys.executable, "-c", "import numba; numba.get_num_threads()"]
    if subprocess.run(
        probe, env=os.environ | environment, capture_output=True
    ).returncode:
        pytest.skip(f"the {layer} threading layer is not installed")
    code = """
    import multiprocessing, numba

    def work(data):
        return data.subsample.ci(method="mbb", n_resamples=99, rng=0)

    # The user's own parallel code starts the threading layer.
    numba.njit(parallel=True)(lambda a: a * a)(x.to_numpy())
    expected = work(data)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        print(pool.apply(work, [data]).equals(expected))
    lazy = work(data.chunk(time=30, cell=3000))
    print(lazy.compute(scheduler="threads").equals(expected))
    print(numba.threading_layer())
    """
    assert run(code, tmp_path, **environment).split() == ["True", "True", layer]


def test_worker_processes_give_the_eager_numbers(tmp_path):
    code = """
    from distributed import Client, LocalCluster

    def work(data):
        statistic = "mean" if data.size > 1000 else lambda block: block.sum()
        return data.subsample.ci(statistic, method="mbb", n_resamples=99, rng=0)

    if __name__ == "__main__":
        expected = work(data)
        local = {"n_workers": 2, "host": "127.0.0.1", "dashboard_address": None}
        with LocalCluster(**local) as cluster, Client(cluster):
            print(work(data.chunk(time=30, cell=3000)).compute().equals(expected))
            print(work(data[:, :4].chunk(cell=2)).compute().equals(work(data[:, :4])))
    """
    assert run(code, tmp_path).split() == ["True", "True"]


def test_t_quantiles_are_safe_in_threads(tmp_path):
    code = """
    from concurrent.futures import ThreadPoolExecutor
    from tsubsample.inference.laws.student import t_quantile

    degrees = np.random.default_rng(0).uniform(2, 60, (8, 20_000))
    with ThreadPoolExecutor(4) as pool:
        threaded = list(pool.map(t_quantile, degrees, [0.025] * 8))
    print(np.array_equal(threaded, t_quantile(degrees, 0.025)))
    """
    assert run(code, tmp_path) == "True"


def test_overlapping_blocks_of_options_keep_to_their_threads():
    before, seen, barrier = _settings.thread_count(), {}, threading.Barrier(2)

    def work(threads):
        with tsubsample.set_options(threads=threads):
            barrier.wait()
            seen[threads] = _settings.thread_count()
            barrier.wait()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(work, [5, 7]))
    assert (seen, _settings.thread_count()) == ({5: 5, 7: 7}, before)


@pytest.mark.parametrize("name", ["OMP_NUM_THREADS", "NUMBA_NUM_THREADS"])
def test_automatic_threads_respect_the_environment(name, monkeypatch):
    monkeypatch.setenv(name, "1")
    assert _settings.thread_count() == 1


@pytest.mark.parametrize(
    ("text", "cores"), [("150000 100000", 2), ("max 100000", np.inf)]
)
def test_a_containers_quota_is_read(text, cores, tmp_path):
    (tmp_path / "cpu.max").write_text(text)
    assert _settings._cpu_quota(tmp_path) == cores


@posix
def test_it_is_a_good_guest(tmp_path):
    code = """
    import multiprocessing, numba, resource, signal, threading
    from tsubsample import _work

    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))  # As on a full disk.
    _work.PROGRESS_DELAY = 0
    for sys.stderr in (sys.stderr, None):
        x.subsample.ci(np.mean, raw=True)
    sys.stderr = sys.__stderr__
    multiprocessing.set_start_method("spawn")
    power = numba.njit(parallel=True)(lambda a: (a * a).sum() / len(a))
    data[:, :40].subsample.ci(power, calibration="none")
    data[:, :4].chunk(cell=1).subsample.ci(power).compute()
    print(any("Monitor" in type(thread).__name__ for thread in threading.enumerate()))
    """
    environment = {
        "NUMBA_THREADING_LAYER": "workqueue",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    assert run(code, tmp_path, **environment) == "False"


def test_tasks_carry_no_time_index_that_they_do_not_read():
    time = xr.date_range("1850", periods=20_000, calendar="noleap", use_cftime=True)
    data = xr.DataArray(
        dask.array.zeros((20_000, 2), chunks=(-1, 1)), {"time": time}, ["time", "x"]
    )
    for lazy in (data.subsample.ci(), data.subsample.distribution(block_size=9)):
        graph = dict(lazy[next(iter(lazy))].data.dask)
        assert max(len(cloudpickle.dumps(task)) for task in graph.values()) < 20_000


LONG, FACTORS = ar1(40_000), ar1(40_000, seed=1, columns=12)


@quiet
@pytest.mark.parametrize(
    "call",
    [
        lambda: LONG.subsample.region("quantile", q=np.linspace(0.1, 0.9, 20)),
        lambda: LONG.subsample.region("ols", x=FACTORS),
        lambda: LONG.subsample.ci("ols", x=FACTORS),
        lambda: LONG.subsample.ci("ols", x=FACTORS, calibration="fpc"),
        lambda: LONG.subsample.ci("median", block_size="bickel-sakov"),
        lambda: LONG[:300].subsample.ci("var", method="mbb", n_resamples=10**5),
        lambda: LONG.subsample.cdf_band(),
        lambda: LONG.subsample.ci("autocorr", season_length=12),
    ],
)
def test_limits_count_what_is_allocated(call, monkeypatch):
    call()
    tracemalloc.start()
    call()
    values = tracemalloc.get_traced_memory()[1] / 8
    tracemalloc.stop()
    monkeypatch.setattr(_limits, "MAX_VALUES", 3 * values)
    call()
    monkeypatch.setattr(_limits, "MAX_VALUES", values / 1.3)
    with pytest.raises(ValueError, match="would hold"):
        call()


def test_the_compiler_and_the_bar_can_be_switched_off_from_outside(tmp_path):
    code = """
        import contextlib, io, warnings
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", tsubsample.SubsampleWarning)
        tsubsample._work.PROGRESS_DELAY = tsubsample.kernels._jit.UNCOMPILED_CALLS = 0
        data = pd.DataFrame({"cycle": np.arange(60.0) % 7, "flat": 1.0})
        with contextlib.redirect_stderr(io.StringIO()) as shown:
            result = data.subsample.ci(["mean", "median", "trend", "autocorr"])
            with tsubsample.set_options(progress=True):
                tsubsample._work.for_each(abs, range(3))
        print(result["estimate"]["cycle", "median"], repr(shown.getvalue()))
    """
    code = "import tsubsample.kernels._jit\n" + textwrap.dedent(code)
    assert run(code, tmp_path, NUMBA_DISABLE_JIT="1", TQDM_DISABLE="1") == "3.0 ''"


def test_a_bar_is_drawn_only_where_it_is_watched(monkeypatch, capsys):
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    assert _work._progress_bar(0.0, _settings._INITIAL["progress"]) is None
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    _work._progress_bar(0.0, _settings._INITIAL["progress"]).close()
    assert "subsampling" in capsys.readouterr().err
