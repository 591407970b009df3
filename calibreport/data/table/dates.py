"""Dates as days since 1970, from stored dates, Excel serials and the usual spellings."""

import re
from dataclasses import dataclass
from datetime import date
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._arrays import Bools, Floats, Ints
from .column import LOOSELY_MISSING, Arrow, CellError, InputColumn, distinct, doubtful_markers, trimmed
from .numbers import stored_numbers

ORDERS = ("dmy", "mdy", "ymd")
TICKS_A_DAY = {"s": 86_400, "ms": 86_400e3, "us": 86_400e6, "ns": 86_400e9}

_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = 25_569
# Outside these years a date is a slip, or a stand-in such as 9999-12-31.
_FIRST_YEAR, _LAST_YEAR = 1850, 2150
# Smaller numbers are far more likely ages, years or days of follow-up than dates before 1910.
_FIRST_SERIAL = 3654
_NEVER_FROM = date(8000, 1, 1).toordinal() - _EPOCH

_MONTH_NAMES = (
    "january januar jänner janvier janv enero ene gennaio gen januari janeiro",
    "february februar février févr fév febrero febbraio februari fevereiro fev",
    "march märz mär mrz mars marzo maart mrt março",
    "april avril avr abril abr aprile",
    "may mai mayo maggio mag mei maio maj",
    "june juni juin junio giugno giu junho",
    "july juli juillet juil julio luglio lug julho",
    "august août agosto ago augustus augusti",
    "september sept septembre septiembre settembre set setembro",
    "october oktober okt octobre octubre ottobre ott outubro out",
    "november novembre noviembre novembro",
    "december dezember dez décembre déc diciembre dic dicembre dezembro",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in (names[:3], *names.split())}
_CLOCK = (
    r"(?i)^(?P<day>.*?)(?:(?:,? +|t|:)(?P<hour>[01]?[0-9]|2[0-3]):(?P<minute>[0-5][0-9])"
    r"(?::(?P<second>[0-5][0-9](?:\.[0-9]+)?))? ?(?P<half>[ap]m)?"
    r" ?(?:z|utc|gmt|[+-][0-9]{2}(?::?[0-9]{2})?)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_NUMERIC = re.compile(r"([0-9]{1,4}) ?([-/. ]) ?([0-9]{1,2}) ?\2 ?([0-9]{1,4})\.?")
_EAST_ASIAN = re.compile(r"([0-9]{4}) ?[年년] ?([0-9]{1,2}) ?[月월] ?([0-9]{1,2}) ?[日일]")
_DAY = r"([0-9]{1,4})(?:st|nd|rd|th|er)?"
_NAME = r"([^\W\d_]+)"
_DAY_FIRST = re.compile(rf"{_DAY}(?: of | de |[-/. ]*){_NAME}(?: de |[-/., ]*)([0-9]{{1,4}})")
_MONTH_FIRST = re.compile(rf"{_NAME}[-/. ]*{_DAY}[-/., ]+([0-9]{{2,4}})")
_NEVER = re.compile(r"\+?inf(?:inity)?|9999[-/.]?[0-9]{2}[-/.]?[0-9]{2}|.*[-/. a-z]9999|31129999|12319999")
_MONTH_ONLY = (
    re.compile(r"(?P<year>[0-9]{4})[-/m]?(?P<month>[0-9]{2})(?:\.0+)?"),
    re.compile(r"(?P<year>[0-9]{4})[-/m](?P<month>[0-9])"),
    re.compile(r"(?P<month>[0-9]{1,2}(?=[-/])|[^\W\d_]+)[-/. ]*(?P<year>[0-9]{4})"),
)


@dataclass(frozen=True, eq=False)
class Readings:
    """A column's distinct days under each order of day, month and year; NaN where there is none."""

    codes: Ints
    days: dict[str, Floats]
    clock: Floats | float = 0.0
    has_serials: bool = False
    has_short_years: bool = False
    has_months_only: bool = False
    absent: tuple[str, ...] = ()

    def rows(self, flags: Bools) -> Bools:
        return np.asarray(np.append(flags, False)[self.codes])

    def fitting(self) -> list[str]:
        """The orders under which every cell is a date."""
        return [order for order, days in self.days.items() if not np.isnan(days).any()]

    def differing(self, orders: list[str]) -> Bools:
        """Which days the orders read differently."""
        days = np.array([self.days[order] for order in orders])
        return np.asarray((days != days[0]).any(axis=0))

    def under(self, order: str, *, whole_days: bool = False) -> Floats:
        days = np.append(self.days[order], np.nan)
        if whole_days:
            return np.asarray((days if self.has_months_only else np.floor(days))[self.codes])
        return np.asarray(days[self.codes] + self.clock)


def stored_dates(values: Arrow) -> Floats:
    """The year 9999, and R's infinite date, stand for never and come as infinity."""
    if pa.types.is_date(values.type):
        values = values.cast(pa.timestamp("ms"))
    days = stored_numbers(values.cast(pa.int64())) / TICKS_A_DAY[values.type.unit]
    first, last = (date(year, 1, 1).toordinal() - _EPOCH for year in (_FIRST_YEAR, _LAST_YEAR + 1))
    days[days >= _NEVER_FROM] = np.inf
    if (wild := (days < first) | (np.isfinite(days) & (days >= last))).any():
        raise CellError(wild, "which cannot be a date of follow-up. Correct it.")
    return days


def readings(column: InputColumn, stated: str | None) -> Readings:
    """Read the column under each order. Each distinct day is parsed only once, without its time of day."""
    codes, values = distinct(column.values)
    values = values.cast(pa.string())
    text = trimmed(values, LOOSELY_MISSING)
    if (plain := _iso_days(text)) is not None:
        is_known = ~np.isnan(plain)
        codes = np.append(np.where(is_known, np.cumsum(is_known) - 1, -1), -1)[codes]
        return Readings(codes, dict.fromkeys(ORDERS, plain[is_known]), absent=doubtful_markers(values))
    parts = pc.extract_regex(pc.replace_substring_regex(text, r"[\s\x{a0}\x{202f}]+", " "), _CLOCK)
    day_codes, days = distinct(pa.chunked_array([pc.struct_field(parts, "day")]))
    spelt = [day.lower() for day in days.to_pylist()]
    fields = [_fields(day, stated) for day in spelt]
    serials = np.array([_serial(day) for day in spelt])
    months = np.array(
        [np.nan if each else middle_of_month(day) for day, each in zip(spelt, fields, strict=True)]
    )
    never = np.array([np.inf if _NEVER.fullmatch(day) else np.nan for day in spelt])
    orderless, day_of = np.fmax(np.fmax(serials, months), never), cache(_day)
    by_order = {
        order: np.fmax(orderless, [day_of(*each[order]) if order in each else np.nan for each in fields])
        for order in ORDERS
    }
    clock = _clock(parts)
    return Readings(
        np.append(day_codes, -1)[codes],
        by_order,
        np.append(clock, 0)[codes] if clock.any() else 0.0,
        has_serials=not np.isnan(serials).all(),
        has_short_years=any(each and all(len(ymd[0]) == 2 for ymd in each.values()) for each in fields),
        has_months_only=not np.isnan(months).all(),
        absent=doubtful_markers(values),
    )


def _iso_days(text: Arrow) -> Floats | None:
    """The usual case, in which Arrow can read every date."""
    try:
        return stored_dates(text.cast(pa.date32()))
    except (pa.ArrowInvalid, CellError):
        return None


def looks_like_date(text: str) -> bool:
    """Whether one cell is spelt as a date. A serial is not."""
    day = re.sub(r"(?:,? +|t|:)[0-9]{1,2}:[0-9]{2}.*", "", text.lower())
    return any(not np.isnan(_day(*ymd)) for ymd in _fields(day, None).values())


def middle_of_month(text: str) -> float:
    """For 201003, 2010-03 or "Mar 2010"; else NaN. Months have equal length, so 60 are five years."""
    for pattern in _MONTH_ONLY:
        if found := pattern.fullmatch(text.lower()):
            year, name = int(found["year"]), found["month"]
            month = int(name) if name.isdecimal() else _MONTHS.get(name, 0)
            if _FIRST_YEAR <= year <= _LAST_YEAR and 1 <= month <= 12:
                return (year - 1970 + (month - 0.5) / 12) * 365.25
    return np.nan


def _clock(parts: Arrow) -> Floats:
    """The time of day as the clock showed it, whatever the zone, as a share of a day."""
    hour, minute, second = (
        np.nan_to_num(stored_numbers(trimmed(pc.struct_field(parts, name), [""])))
        for name in ("hour", "minute", "second")
    )
    half = np.asarray(pc.fill_null(pc.ascii_lower(pc.struct_field(parts, "half")), ""))
    hour = np.where(half == "", hour, hour % 12 + 12 * (half == "pm"))
    return np.asarray((hour * 3600 + minute * 60 + second) / 86_400)


def _fields(text: str, stated: str | None) -> dict[str, tuple[str, str, str]]:
    """Year, month and day under each order. A spelling that leaves no doubt is the same under all."""
    text = _WEEKDAY.sub("", text)
    if found := _NUMERIC.fullmatch(text):
        first, _, second, third = found.groups()
        if len(first) == 4:
            return dict.fromkeys(ORDERS, (first, second, third))
        return {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)}
    if found := re.fullmatch(r"([0-9]{7,8})(?:\.0+)?", text):
        digits = found[1].zfill(8)
        if not np.isnan(_day(digits[:4], digits[4:6], digits[6:])):
            return dict.fromkeys(ORDERS, (digits[:4], digits[4:6], digits[6:]))
        return {"dmy": (digits[4:], digits[2:4], digits[:2]), "mdy": (digits[4:], digits[:2], digits[2:4])}
    if found := _EAST_ASIAN.fullmatch(text):
        return dict.fromkeys(ORDERS, (found[1], found[2], found[3]))
    if (found := _DAY_FIRST.fullmatch(text)) and found[2] in _MONTHS:
        day, month, year = found[1], str(_MONTHS[found[2]]), found[3]
        year_first = len(day) == 4 or (stated == "ymd" and len(year) < 4)
        return dict.fromkeys(ORDERS, (day, month, year) if year_first else (year, month, day))
    if (found := _MONTH_FIRST.fullmatch(text)) and found[1] in _MONTHS:
        return dict.fromkeys(ORDERS, (found[3], str(_MONTHS[found[1]]), found[2]))
    return {}


def latest_short_year() -> int:
    """Two-digit years are read as the hundred years that end here."""
    return date.today().year + 10


def _day(year: str, month: str, day: str) -> float:
    full = int(year) if len(year) != 2 else latest_short_year() - (latest_short_year() - int(year)) % 100
    if not _FIRST_YEAR <= full <= _LAST_YEAR:
        return np.nan
    try:
        return date(full, int(month), int(day)).toordinal() - _EPOCH
    except ValueError:
        return np.nan


def _serial(text: str) -> float:
    if not re.fullmatch("[0-9]{4,5}(?:[.,][0-9]+)?", text):
        return np.nan
    serial = float(text.replace(",", "."))
    last = date(_LAST_YEAR, 12, 31).toordinal() - _EPOCH + _EXCEL_EPOCH
    return serial - _EXCEL_EPOCH if _FIRST_SERIAL <= serial <= last else np.nan


def own_orders(found: Readings, stated: str | None) -> list[str]:
    """The orders that fit a column, of which there is at least one."""
    nowhere = np.isnan(np.array(list(found.days.values()))).all(axis=0)
    if nowhere.any():
        raise CellError(found.rows(nowhere), "which is not a date. Write dates in full, as in 2021-03-31.")
    if stated:
        if stated not in found.fitting():
            raise CellError(
                found.rows(np.isnan(found.days[stated])), f"which is no date with --date-order {stated}."
            )
        return [stated]
    if not found.fitting():
        misfits = min((found.rows(np.isnan(days)) for days in found.days.values()), key=np.count_nonzero)
        raise CellError(misfits, "but other cells order day and month differently. Write all as 2021-03-31.")
    return found.fitting()


def refuse_half_converted(found: Readings) -> None:
    """A spreadsheet that expects the other order swaps the dates that it can, and leaves the rest as text."""
    day_first, month_first = found.days["dmy"], found.days["mdy"]
    left = np.isnan(day_first) != np.isnan(month_first)
    taken = day_first[np.isfinite(day_first) & (day_first == month_first)].astype("datetime64[D]")
    written = np.count_nonzero(~np.isinf(day_first))
    day = (taken - taken.astype("datetime64[M]")).astype(int) + 1
    month = taken.astype("datetime64[M]").astype(int) % 12 + 1
    if left.any() and left.sum() + len(taken) == written and (day <= 12).all() and (day != month).any():
        raise CellError(
            found.rows(left),
            "while the other dates are in another form and none of them is after the 12th. A spreadsheet has "
            "probably swapped their day and month. Export them again from their source, as in 2021-03-31.",
        )


def settled_order(found: Readings, own: list[str], elsewhere: set[str]) -> str:
    """The order that fits the column and, where several do, the other date columns as well."""
    orders = [order for order in own if order in elsewhere] or own
    if (differing := found.differing(orders)).any():
        choices = " or ".join(f"--date-order {order}" for order in orders)
        what = "day and year" if orders == ["dmy", "ymd"] else "day and month"
        raise CellError(found.rows(differing), f"in which {what} could be swapped. Give {choices}.")
    return orders[0]
