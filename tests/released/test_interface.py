"""Programs written against an earlier release keep working, with the same numbers."""

import json
import math

import pytest
from numpy.testing import assert_allclose

from tests.released import interface
from tests.released.interface import ADAPTIVE, CALLS, X

RELEASED = json.loads(interface.PATH.read_text())


@pytest.mark.parametrize(
    "name", [key.split()[1] for key in RELEASED if key.startswith("signature ")]
)
def test_parameters_keep_their_names_places_and_defaults(name):
    then = RELEASED[f"signature {name}"]
    now = interface.parameters(interface.public_functions()[name])
    assert {parameter: now.get(parameter) for parameter in then} == then
    placed = [p for p, (kind, _) in then.items() if kind != "KEYWORD_ONLY"]
    assert list(now)[: len(placed)] == placed
    assert all(now[added][1] != "required" for added in now.keys() - then.keys())


@pytest.mark.parametrize("name", CALLS)
def test_pinned_calls_keep_their_labels_and_numbers(name):
    then, now = RELEASED[f"call {name}"], interface.outcome(CALLS[name])
    assert now["labels"] == then["labels"]
    assert_allclose(now["numbers"], then["numbers"], rtol=1e-6, atol=1e-12)


def test_a_statistic_written_for_the_first_release():
    from tsubsample.statistics.record import Influence, Statistic

    mean_square = Statistic(
        "mean_square",
        value=lambda s: [s.mean(s.batch.values**2)],
        influence=lambda batch, estimate: [
            Influence(batch.values**2, factors=(batch.values,))
        ],
        bounds=(0, math.inf),
        units="({})^2",
    )
    ours, plain = (
        X.subsample.ci(mean_square, **ADAPTIVE),
        (X**2).subsample.ci(**ADAPTIVE),
    )
    assert ours["estimate"] == pytest.approx((X**2).mean())
    assert ours["upper"] == pytest.approx(plain["upper"], rel=0.05)
