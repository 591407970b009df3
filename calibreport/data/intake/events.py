"""What each code of the event column means. A code that could mean two things is never guessed."""

from dataclasses import replace

import numpy as np

from ...errors import InputError, listing
from ...settings.options import Settings, flag
from ..inputs import EventCode
from ..timeline import CENSORED, COMPETING, EVENT
from . import event_words
from .coded_column import MISSING, Code, CodedColumn, Status
from .codes import truth
from .rows import Rows
from .wording import Notes, counted

MEANINGS = {CENSORED: "censored", EVENT: "event", COMPETING: "competing"}


_OPTIONS = {CENSORED: "censored_value", EVENT: "event_value", COMPETING: "competing_value"}
_USUAL_CODES = {"0": CENSORED, "1": EVENT, "2": COMPETING}
IN_WORDS = {CENSORED: "censoring", EVENT: "the event", COMPETING: "a competing event"}


def read_status(rows: Rows, settings: Settings, notes: Notes) -> tuple[Status, tuple[EventCode, ...]]:
    """Each row's status, or `MISSING`, and how each code was read."""
    # With a column of its own for the competing event, --competing-value describes that one.
    own = replace(settings, competing_value=()) if settings.competing_event else settings
    column = CodedColumn(rows, own, "event", (*own.event_value, *own.competing_value, *own.censored_value))
    if not column.codes:
        raise InputError(f"{column.subject} is empty in every row.")
    stated = _stated(column, notes)
    meanings = _meanings(column, stated)
    _caution_doubtful(column, meanings, stated, notes)
    status, record = column.status(meanings), column.record(meanings, MEANINGS)
    if settings.competing_event is None:
        return status, record
    if COMPETING in meanings.values():
        raise InputError(
            f"{column.holds()}, of which one is a competing event already. With --competing-event, it must "
            "say yes or no to the event alone."
        )
    return _with_competing_column(status, record, rows, settings, notes)


def _stated(column: CodedColumn, notes: Notes) -> dict[Code, int]:
    stated: dict[Code, int] = {}
    for meaning, option in _OPTIONS.items():
        for code in column.named_by(option, notes):
            if (earlier := stated.setdefault(code, meaning)) != meaning:
                raise InputError(
                    f"The code {code} is in both {flag(_OPTIONS[earlier])} and {flag(option)}. "
                    "Give it one meaning."
                )
    return stated


def _meanings(column: CodedColumn, stated: dict[Code, int]) -> dict[Code, int]:
    open_meanings = {meaning for meaning, option in _OPTIONS.items() if not getattr(column.settings, option)}
    numbered_as_usual = _numbered_as_usual(column.codes, stated)
    meanings: dict[Code, int] = {}
    for code in column.codes:
        usual = _USUAL_CODES.get(code.key) if numbered_as_usual or code.key == "0" else None
        if code.label and usual is not None and event_words.contradicts(code.label, usual):
            said = set()
        else:
            said = {usual, code.plain_meaning} - {None}
        meaning = stated.get(code, said.pop() if len(said) == 1 and said <= open_meanings else None)
        if meaning is not None:
            meanings[code] = meaning
    if len(meanings) < len(column.codes):
        column.refuse_unless_codes()
        raise InputError(_undecided(column, meanings))
    return meanings


def _numbered_as_usual(codes: list[Code], stated: dict[Code, int]) -> bool:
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


def _undecided(column: CodedColumn, meanings: dict[Code, int]) -> str:
    if {code.key for code in column.codes} == {"1", "2"}:
        return (
            f"{column.holds()}, and no 0, which can be read in two ways. If 1 is censoring and 2 the event, "
            "give --censored-value 1 --event-value 2. If 1 is the event and 2 a competing event, give "
            "--event-value 1 --competing-value 2."
        )
    unknown = listing((repr(str(code)) for code in column.codes if code not in meanings), 10)
    return (
        f"{column.holds()}. The meaning of {unknown} is not certain; the usual codes are 0 censored, 1 event "
        "and 2 competing event. Say what each code means with --event-value, --competing-value and "
        "--censored-value, each of which takes a list."
    )


def _caution_doubtful(
    column: CodedColumn, meanings: dict[Code, int], stated: dict[Code, int], notes: Notes
) -> None:
    """Codes that were read by their number or as yes and no, though something speaks against it."""
    assumed = [code for code in column.codes if code not in stated]
    yes = [code for code in assumed if truth(code.key) is True and code.label is None]
    no = [code for code in assumed if truth(code.key) is False]
    title = column.rows.table.variable_label(column.name)
    if yes and no and event_words.marks_no_event(column.name, title):
        others = ",".join(code.text for code in column.codes if code != no[0])
        notes.caution(
            "event_name",
            f"In column {column.name!r}, {yes[0]} was read as the event, though its name or label suggests "
            f"that it marks those without it. If it does, give --event-value {no[0].text} --censored-value "
            f"{others}; if not, confirm it with --event-value {yes[0].text}.",
        )
    for code in assumed:
        meaning = meanings[code]
        if code.label and code.plain_meaning is None and not event_words.agrees(code.label, meaning):
            notes.caution(
                "event_label",
                f"In column {column.name!r}, {code} was read as {IN_WORDS[meaning]} because of its number. "
                f"Confirm that with {flag(_OPTIONS[meaning])} {code.text}, or say what each code means.",
            )
    if CENSORED not in meanings.values() and (gaps := np.count_nonzero(column.levels.codes < 0)):
        notes.caution(
            "empty_event_cells",
            f"Column {column.name!r} has no code for censoring, and no value in {counted(gaps, 'row')}. If "
            "those people had no event, give --censored-value NA, or they are left out.",
        )


def read_outcome(rows: Rows, settings: Settings, notes: Notes) -> tuple[Status, tuple[EventCode, ...]]:
    """A binary outcome as a status, or `MISSING`, and how each code was read."""
    column = CodedColumn(rows, settings, "outcome", settings.event_value)
    if not column.codes:
        raise InputError(f"{column.subject} is empty in every row.")
    meanings = _yes_or_no(column, "event_value", notes)
    if CENSORED not in meanings.values():
        raise InputError(f"{column.holds()}. Write 0 for those who do not have the outcome.")
    return column.status(meanings), column.record(meanings, {EVENT: "event", CENSORED: "no event"})


def _yes_or_no(column: CodedColumn, option: str, notes: Notes) -> dict[Code, int]:
    """`EVENT` for the codes that `option` names, or else that say yes; `CENSORED` for the others."""
    if getattr(column.settings, option):
        yes = column.named_by(option, notes)
        if len(others := [code for code in column.codes if code not in yes]) > 1:
            column.refuse_unless_codes()
            notes.caution(
                "several_codes_for_no",
                f"In column {column.name!r}, {listing(repr(str(code)) for code in others)} were all read as "
                "no. If one of them stands for unknown, leave those cells empty.",
            )
        return {code: EVENT if code in yes else CENSORED for code in column.codes}
    said = {code: event_words.yes_or_no(code.text, code.label) for code in column.codes}
    if None in said.values():
        column.refuse_unless_codes()
        raise InputError(
            f"{column.holds()}. Write 1 and 0, TRUE and FALSE, or yes and no; or give the value that means "
            f"yes with {flag(option)}."
        )
    return {code: EVENT if is_yes else CENSORED for code, is_yes in said.items()}


def _with_competing_column(
    status: Status, record: tuple[EventCode, ...], rows: Rows, settings: Settings, notes: Notes
) -> tuple[Status, tuple[EventCode, ...]]:
    """Someone with both had the event first, as nothing can follow a competing event."""
    column = CodedColumn(rows, settings, "competing_event", settings.competing_value)
    meanings = _yes_or_no(column, "competing_value", notes)
    said, eventless = column.status(meanings), status == CENSORED
    if CENSORED in meanings.values():
        status[eventless & (said == MISSING)] = MISSING
    elif (said == MISSING).any():
        notes.remark("unmarked", f"In column {column.name!r}, an empty cell was read as no.")
    if both := np.count_nonzero((status == EVENT) & (said == EVENT)):
        notes.remark(
            "both_events",
            f"{counted(both, 'person has', 'people have')} the event and, in column {column.name!r}, a "
            "competing event too. The event counts, and the follow-up time was taken to be that of the "
            "event.",
        )
    status[eventless & (said == EVENT)] = COMPETING
    yes = ", ".join(code.text for code in column.codes if meanings[code] == EVENT) or "yes"
    censored = [each for each in record if each.meaning == "censored"]
    if censored:
        names = ", ".join(each.code for each in censored)
        censored = [EventCode(names, "censored", int(np.count_nonzero(status == CENSORED)))]
    competing = EventCode(f"{column.name} = {yes}", "competing", int(np.count_nonzero(status == COMPETING)))
    return status, (*censored, *(each for each in record if each.meaning == "event"), competing)
