"""The remarks and cautions of one run, and helpers for their wording."""

import math
import re
from dataclasses import dataclass, field

from ...settings.values import DAYS_IN
from ..inputs import Notice

_UNIT_WORDS = {word: unit for unit in DAYS_IN for word in (unit, unit[:-1])}
_UNIT_WORDS |= {"yr": "years", "yrs": "years", "wks": "weeks"}


@dataclass
class Notes:
    """Remarks go to the cohort section; cautions to page one and the terminal."""

    remarks: list[Notice] = field(default_factory=list)
    cautions: list[Notice] = field(default_factory=list)

    def remark(self, code: str, text: str) -> None:
        _add(self.remarks, Notice(code, text))

    def caution(self, code: str, text: str) -> None:
        _add(self.cautions, Notice(code, text))

    def cautioned(self, code: str) -> str | None:
        """The text of the first caution with this code, if there is one."""
        return next((each.text for each in self.cautions if each.code == code), None)


def _add(notices: list[Notice], notice: Notice) -> None:
    if notice not in notices:
        notices.append(notice)


def counted(count: object, one: str, many: str | None = None) -> str:
    """`counted(1, "row")` is "1 row", and `counted(2, "person has", "people have")` "2 people have"."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def number(value: float, digits: int = 6) -> str:
    """A number as it could be typed into an option."""
    return f"{value:.{digits}g}"


def percent(share: float) -> str:
    shown = 100 * share
    if 0 < shown < 0.001:
        return "under 0.001%"
    return f"{shown:.2g}%" if shown < 1 else f"{shown:.1f}%"


def span(time: float, unit: str, digits: int = 6) -> str:
    """A time with its unit: "1 year", "2.5 years"."""
    shown = number(time, digits)
    return f"{shown} {unit[:-1] if shown == '1' else unit}"


def typed(time: float, unit: str) -> str:
    """A time as an option takes it, rounded down so that it never passes the true one: "4.996y"."""
    step = 10.0 ** (math.floor(math.log10(time)) - 3)
    return f"{number(math.floor(time / step * (1 + 1e-10)) * step)}{unit[0]}"


def unit_in_name(name: str) -> str | None:
    """The unit of time that a column's name gives, if it gives just one."""
    named = {_UNIT_WORDS[word] for word in words_of(name) if word in _UNIT_WORDS}
    return named.pop() if len(named) == 1 else None


def words_of(name: str) -> list[str]:
    """The words and numbers of a column's name, in lower case: "fuDays_10" has fu, days and 10."""
    return re.findall(r"[^\W\d_]+|\d+(?:\.\d+)?", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())
