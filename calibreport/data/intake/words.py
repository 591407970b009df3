"""When two codes are the same, and the few words whose meaning needs no option."""

import math
import re

YES = frozenset({"true", "yes", "y", "t"})
NO = frozenset({"false", "no", "n", "f"})


def code_key(code: object) -> str:
    """One spelling for 1, 1.0 and " 01", and for "No event" and "no_event"."""
    text = str(code).strip().casefold()
    try:
        value = float(text) if "_" not in text else math.nan
    except ValueError:
        value = math.nan
    if math.isfinite(value):
        return str(int(value)) if value.is_integer() else repr(value)
    return re.sub(r"(?<=\w)[\s_-]+(?=\w)", " ", text)


def truth(key: str) -> bool | None:
    """What a key says, if it is 1, 0, or a word for yes or no."""
    if key == "1" or key in YES:
        return True
    return False if key == "0" or key in NO else None
