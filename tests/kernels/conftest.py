import pytest

from tests.support import run_uncompiled


@pytest.fixture(autouse=True, params=["compiled", "uncompiled"])
def _both_ways(request, monkeypatch):
    if request.param == "uncompiled":
        run_uncompiled(monkeypatch)
