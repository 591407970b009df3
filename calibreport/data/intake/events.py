"""What each code of the event column means. A code that could mean two things is never guessed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, listing, suggestion
from ...settings import limits
from ...settings.options import Settings, flag
from ..inputs import EventCode
from ..timeline import CENSORED, COMPETING, EVENT
from .rows import Rows
from .wording import Notes, counted
from .words import NO, YES, code_key, truth

MISSING = -1

_MEANINGS = {CENSORED: "censored", EVENT: "event", COMPETING: "competing"}
_OPTIONS = {CENSORED: "censored_value", EVENT: "event_value", COMPETING: "competing_value"}
_USUAL_CODES = {"0": CENSORED, "1": EVENT, "2": COMPETING}
_PLAIN_WORDS = {
    **dict.fromkeys((*NO, "censored", "censor", "censoring", "no event", "event free", "alive"), CENSORED),
    **dict.fromkeys((*YES, "event"), EVENT),
    **dict.fromkeys(("competing", "competing event", "competing risk"), COMPETING),
}
# In columns of these names, 1 or yes often marks those without the event.
_REVERSED_NAMES = frozenset({"cnsr", "censor", "censored", "is censored", "censoring", "alive", "survived"})


@dataclass(frozen=True)
class _Code:
    text: str
    label: str | None
    rows: int

    @property
    def key(self) -> str:
        return code_key(self.text)

    @property
    def spellings(self) -> set[str]:
        return {self.key, code_key(self.label or self.text)}

    @property
    def plain_meaning(self) -> int | None:
        return _PLAIN_WORDS.get(code_key(self.label or self.text))

    def __str__(self) -> str:
        return f"{self.text} ({self.label})" if self.label else self.text


def read_status(
    rows: Rows, settings: Settings, notes: Notes
) -> tuple[NDArray[np.int8], tuple[EventCode, ...]]:
    """Each row's status, or `MISSING`, and how each code was read."""
    column = rows.find(settings.event, "event")
    levels = rows.levels(column)
    if not levels.texts:
        raise InputError(f"The --event column {column!r} is empty in every row.")
    if len(levels.texts) > limits.EVENT_CODES:
        raise InputError(
            f"The --event column {column!r} has {len(levels.texts):,} different values, such as "
            f"{levels.texts[-1]!r}; the limit is {limits.EVENT_CODES:,}. It must hold a code for how "
            "follow-up ended, usually 0 censored, 1 event and 2 competing event."
        )
    codes = [_Code(*each) for each in zip(levels.texts, levels.labels, levels.counts.tolist(), strict=True)]
    meanings = _meanings(codes, column, settings)
    if code_key(column) in _REVERSED_NAMES and not (settings.event_value or settings.censored_value):
        _caution_reversed(codes, meanings, column, notes)
    read = [EventCode(str(code), _MEANINGS[meaning], code.rows) for code, meaning in meanings.items()]
    # The code of a missing value, −1, takes the last entry.
    return np.array([*meanings.values(), MISSING], dtype=np.int8)[levels.codes], tuple(read)


def _meanings(codes: list[_Code], column: str, settings: Settings) -> dict[_Code, int]:
    stated = _stated(codes, settings)
    open_meanings = {meaning for meaning, option in _OPTIONS.items() if not getattr(settings, option)}
    if settings.event_value and EVENT not in stated.values():
        wanted = ", ".join(map(repr, settings.event_value))
        near = suggestion(settings.event_value[0], [code.label or code.text for code in codes])
        raise InputError(
            f"There are no events: --event-value is {wanted}, but column {column!r} holds "
            f"{_tally(codes)}.{near}"
        )
    numbered_as_usual = _numbered_as_usual(codes, stated)
    meanings: dict[_Code, int] = {}
    for code in codes:
        usual = _USUAL_CODES.get(code.key) if numbered_as_usual or code.key == "0" else None
        said = {usual, code.plain_meaning} - {None}
        meaning = stated.get(code, said.pop() if len(said) == 1 and said <= open_meanings else None)
        if meaning is not None:
            meanings[code] = meaning
    if len(meanings) < len(codes):
        raise InputError(_undecided(codes, meanings, column))
    return meanings


def _stated(codes: list[_Code], settings: Settings) -> dict[_Code, int]:
    stated: dict[_Code, int] = {}
    for meaning, option in _OPTIONS.items():
        for written in getattr(settings, option):
            for code in _matching(codes, code_key(written)):
                if (earlier := stated.setdefault(code, meaning)) != meaning:
                    raise InputError(
                        f"The code {code} is in both {flag(_OPTIONS[earlier])} and {flag(option)}. "
                        "Give it one meaning."
                    )
    return stated


def _matching(codes: list[_Code], key: str) -> list[_Code]:
    """By the code, else by its label, else by its truth: YAML and Python turn yes into True."""
    return (
        [code for code in codes if code.key == key]
        or [code for code in codes if key in code.spellings]
        or [code for code in codes if truth(key) is not None and truth(key) == truth(code.key)]
    )


def _numbered_as_usual(codes: list[_Code], stated: dict[_Code, int]) -> bool:
    """Whether 1 is the event and 2 competes. Without a 0, they may as well be censoring and the event."""
    if any(
        code.key in _USUAL_CODES and _USUAL_CODES[code.key] != meaning for code, meaning in stated.items()
    ):
        return False
    if any(code.key == "2" and code not in stated for code in codes):
        has_censoring = CENSORED in stated.values() or any(code.key == "0" for code in codes)
        event_is_one = all(code.key == "1" for code, meaning in stated.items() if meaning == EVENT)
        return has_censoring and event_is_one
    return True


def _undecided(codes: list[_Code], meanings: dict[_Code, int], column: str) -> str:
    holds = f"The --event column {column!r} holds {_tally(codes)}"
    if {code.key for code in codes} == {"1", "2"}:
        return (
            f"{holds}, and no 0, which can be read in two ways. If 1 is censoring and 2 the event, give "
            "--censored-value 1 --event-value 2. If 1 is the event and 2 a competing event, give "
            "--event-value 1 --competing-value 2."
        )
    unknown = listing((repr(str(code)) for code in codes if code not in meanings), 10)
    return (
        f"{holds}. The meaning of {unknown} is not certain; the usual codes are 0 censored, 1 event and "
        "2 competing event. Say what each code means with --event-value, --competing-value and "
        "--censored-value, each of which takes a list."
    )


def _tally(codes: list[_Code]) -> str:
    return listing((f"{str(code)!r} in {counted(code.rows, 'row')}" for code in codes), 10)


def _caution_reversed(codes: list[_Code], meanings: dict[_Code, int], column: str, notes: Notes) -> None:
    yes = [code for code in codes if truth(code.key) is True and code.label is None]
    no = [code for code in codes if truth(code.key) is False]
    if yes and no and COMPETING not in meanings.values():
        notes.caution(
            "event_name",
            f"In column {column!r}, {yes[0]} was read as the event, though the name suggests that it marks "
            f"those without it. If it does, give --event-value {no[0].text} --censored-value {yes[0].text}; "
            f"if not, confirm it with --event-value {yes[0].text}.",
        )
