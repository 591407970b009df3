"""The bundled fonts, and the system's as a fallback for scripts that they lack."""

import re
import unicodedata
import warnings
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from ..errors import CalibreportWarning, listing

_EAST_ASIAN = {
    "Cjk",
    "Hiragana",
    "Katakana",
    "Katakana-Hiragana",
    "Hangul",
    "Ideographic",
    "Fullwidth",
    "Halfwidth",
}

# The bundled font has all of these: Latin, Greek, punctuation and mathematical signs. A report with no others
# need not load matplotlib to ask.
_COMMON = re.compile("[\x00-\u024f\u0391-\u03c9\u2010-\u205f\u2200-\u22ff]+")


def bundled_file() -> Path:
    """DejaVu Sans, which comes with matplotlib. It covers more scripts than the fonts inside Typst."""
    package, name = find_spec("matplotlib"), "fonts/ttf/DejaVuSans.ttf"
    if package and package.origin and (file := Path(package.origin).with_name("mpl-data") / name).is_file():
        return file
    import matplotlib as mpl

    return Path(mpl.get_data_path(), name)


def not_bundled(text: str) -> frozenset[str]:
    """The visible characters of the text that the bundled fonts lack."""
    visible = {char for char in _COMMON.sub("", text) if unicodedata.category(char)[0] not in "CZ"}
    return frozenset(visible and visible - _covered(str(bundled_file()), visible))


def system_files(characters: frozenset[str]) -> list[str]:
    """Font files of this machine that between them have as many of the characters as can be had."""
    return [file for file, _ in _fallbacks(characters)]


def nowhere(characters: frozenset[str]) -> frozenset[str]:
    """Those of the characters that no font of this machine has."""
    return characters.difference(*(covered for _, covered in _fallbacks(characters)))


def warn_of(lacking: Iterable[str]) -> None:
    if characters := sorted(lacking):
        warnings.warn(
            f"No font on this machine has {listing(characters)}, so figures and the PDF show boxes in their "
            "place; text in HTML and Word is not affected. "
            f"Install {_font_for(characters)}.",
            CalibreportWarning,
            stacklevel=3,
        )


def _font_for(characters: Iterable[str]) -> str:
    """Noto has a font for each script. Plain Noto Sans has little more than the bundled fonts."""
    scripts = [unicodedata.name(char, "").partition(" ")[0].title() for char in characters if char.isalpha()]
    names = dict.fromkeys("CJK" if script in _EAST_ASIAN else script for script in scripts if script)
    examples = f", such as {listing(f'Noto Sans {name}' for name in names)}" if names else ""
    return f"a font that has them{examples}"


@cache
def _fallbacks(characters: frozenset[str]) -> list[tuple[str, set[str]]]:
    if not characters:
        return []
    from matplotlib.font_manager import findSystemFonts

    # A regular face has a short name. A "last resort" font claims every character and draws boxes.
    files = sorted(findSystemFonts(), key=lambda file: (len(Path(file).name), file))
    offers = {file: _covered(file, characters) for file in files if "lastresort" not in file.lower()}
    chosen, wanted = [], set(characters)
    while offers and offers[best := max(offers, key=lambda file: len(offers[file] & wanted))] & wanted:
        chosen.append((best, offers[best]))
        wanted -= offers[best]
    return chosen


def _covered(file: str, characters: Iterable[str]) -> set[str]:
    from matplotlib.ft2font import FT2Font

    try:
        font = FT2Font(file)
    except (OSError, RuntimeError):
        return set()  # Damaged, or a bitmap font.
    return {char for char in characters if font.scalable and font.get_char_index(ord(char))}
