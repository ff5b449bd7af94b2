"""Read a span of time, in which a month is a month and not a minute or millisecond."""

import datetime
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tsubsample import _checks

#: pandas' aliases and plain words for calendar spans, with their months.
_MONTHS = {
    "SM[SE]?": 0.5,
    "(C?B)?M[SE]?|(?i:mo|mons?|months?)": 1,
    "B?Q[SE]?(-[A-Z]{3})?|(?i:quarters?)": 3,
    "B?[YA][SE]?(-[A-Z]{3})?|(?i:y|yrs?|years?)": 12,
}
#: ISO 8601 periods, whose fractions pandas misreads, and the days in weeks to seconds.
_ISO = "P{}Y)?{}M)?{}W)?{}D)?(?:T{}H)?{}M)?{}S)?)?".replace("{}", r"(?:(\d+[.,]?\d*)")
_ISO_DAYS = 7, 1, 1 / 24, 1 / 1440, 1 / 86400


@dataclass(frozen=True)
class Duration:
    months: float = 0.0
    days: float = 0.0
    business_days: int = 0

    def in_days(self, year: float) -> float:
        """Its mean length, in a calendar whose `year` has so many days."""
        return self.months * year / 12 + self.days + self.business_days * 7 / 5


def is_duration(value: object) -> bool:
    kinds = str | datetime.timedelta | np.timedelta64 | pd.offsets.BaseOffset
    return isinstance(value, kinds)


def _from_text(text: str) -> Duration:
    if iso := re.fullmatch(_ISO, text):
        years, months, *rest = (float(n.replace(",", ".")) for n in iso.groups("0"))
        return Duration(12 * years + months, float(np.dot(rest, _ISO_DAYS)))
    for unit, months in _MONTHS.items():
        if found := re.fullmatch(rf"(\d+\.?\d*)? ?(?:{unit})", text):
            return Duration(months * float(found[1] or 1))
    if found := re.fullmatch(r"(\d+\.?\d*)? ?(?:W-[A-Z]{3}|(?i:w|weeks?))", text):
        return Duration(days=7 * float(found[1] or 1))
    if found := re.fullmatch(r"(\d+)? ?[BCb]", text):
        return Duration(business_days=int(found[1] or 1))
    # pandas would read a bare number as nanoseconds, and guess at a malformed period.
    if text.replace(".", "").isdigit() or text.startswith("P"):
        raise ValueError
    text = f"1{text}" if text.isalpha() else text
    text = re.sub(r"(?<![a-zA-Z])d(?![a-zA-Z])", "D", text)  # pandas is dropping "d".
    return Duration(days=pd.Timedelta(text) / pd.Timedelta(days=1))


def _parsed(value: Any) -> Duration:
    if isinstance(value, str):
        return _from_text(value.strip())
    unit = np.datetime_data(value.dtype)[0] if isinstance(value, np.timedelta64) else ""
    if unit in ("M", "Y"):
        return Duration(float(value / np.timedelta64(1, "M")))
    if type(value) is pd.DateOffset:
        parts = dict(value.kwds)
        months = 12 * parts.pop("years", 0) + parts.pop("months", 0)
        days = datetime.timedelta(**parts) / datetime.timedelta(days=1)
        return Duration(value.n * months, value.n * days)
    if isinstance(value, pd.offsets.BaseOffset):
        return _from_text(f"{value.n}{value.rule_code.removesuffix('-15')}")
    return Duration(days=pd.Timedelta(value) / pd.Timedelta(days=1))


def read_duration(name: str, value: Any, rule: str) -> Duration:
    """A positive duration."""
    try:
        duration = _parsed(value) if is_duration(value) else Duration()
    except (TypeError, ValueError):
        duration = Duration()
    if not duration.in_days(365) > 0:
        raise ValueError(_checks.complaint(name, rule, value))
    return duration
