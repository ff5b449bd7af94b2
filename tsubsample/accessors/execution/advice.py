"""Word a doubt, with only the advice that the call can follow."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from tsubsample._notes import Notes
from tsubsample._problems import Problem, Remedy
from tsubsample._typing import Components
from tsubsample.inference import features
from tsubsample.inference.calibrations.registry import chosen
from tsubsample.inference.features import Features, features_of
from tsubsample.inference.options import GIVEN, Asked
from tsubsample.statistics.moments import deviation
from tsubsample.statistics.record import Records

Seasons = tuple[tuple[float, str], ...]
#: What stands for an argument in the options, where any value has the same features.
_STAND_INS = {"season_length": 2, "block_size": GIVEN, "studentize": deviation}
#: So many components are named.
_MOST_NAMED = 4


@dataclass(frozen=True)
class Adviser:
    """What a call declares, and what it was given."""

    #: The method's parameters, and those that the call set, with any word or switch.
    parameters: frozenset[str]
    given: Mapping[str, object]
    calibration: str
    asked: Asked
    statistics: Records
    context: Features

    def offers(self, remedy: Remedy) -> bool:
        """Whether the remedy is new to the call, and goes with its other arguments."""
        if remedy.statistic and {s.name for s in self.statistics} != {remedy.statistic}:
            return False
        if remedy.parameter is not None:
            among = self.given if remedy.was_set else self.parameters
            return remedy.parameter in among
        change: dict[str, Any] = {k: _STAND_INS.get(k, v) for k, v in remedy.change}
        followed = any(self.given.get(k) == v for k, v in remedy.change)
        if followed or not self.parameters.issuperset(change):
            return False
        name, context = change.get("calibration", self.calibration), self.context
        if "reference" in change:
            context -= features.REFERENCE
            context |= features.REFERENCE if change["reference"] else features.NOTHING
        if "norm" in change:
            is_wald = change["norm"] == "mahalanobis"
            context -= features.SETS
            context |= features.ELLIPSOID if is_wald else features.REGION
        options = {k: v for k, v in change.items() if hasattr(self.asked, k)}
        try:
            asked = replace(self.asked, **options)
        except ValueError:
            return False
        wanted = (features_of(asked, [s], context) for s in self.statistics)
        return all(chosen(name, each) for each in wanted)


@dataclass(frozen=True)
class Wording:
    """All that the messages about one sample of a call need to know."""

    adviser: Adviser
    components: Components
    #: Gives the calendar cycles that may be advised, by their rows.
    seasons: Callable[[], Seasons]

    def message(self, problem: Problem, notes: Notes, where: str) -> str:
        detail, season = notes.detail(problem), ""
        if problem is Problem.CYCLE:
            near = (name for n, name in self.seasons() if abs(detail / n - 1) < 0.04)
            season = next(near, str(round(detail)))
        text = " ".join(
            part if isinstance(part, str) else part.text
            for part in problem.sentences
            if isinstance(part, str) or self.adviser.offers(part)
        )
        where += self._responsible(notes.components(problem))
        return text.format(where=where, detail=detail, season=season)

    def _responsible(self, places: set[int | None]) -> str:
        labels = self.components or ()
        names = [repr(label) for k, label in enumerate(labels) if k in places]
        if None in places or len(names) in (0, len(labels)):
            return ""
        more = len(names) - _MOST_NAMED
        others = f" and {more} more" if more > 0 else ""
        return f" for {', '.join(names[:_MOST_NAMED])}{others}"
