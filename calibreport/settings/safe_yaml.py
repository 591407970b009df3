"""Reads YAML as plain data: no code runs, and size, nesting and aliases are bounded.

PyYAML's own types are those of YAML 1.1, where `no` is false, `010` is 8 and `1:30` is 90. Column names and
codes are spelt in just those ways, so only its parser is used here.
"""

import codecs
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from ..errors import InputError
from . import limits

_PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_TRUTHS = {"true": True, "True": True, "TRUE": True, "false": False, "False": False, "FALSE": False}
_WHOLE = re.compile(r"[-+]?(0|[1-9][0-9]{0,99})")
_DECIMAL = re.compile(r"[-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_TEXT_TAG = "tag:yaml.org,2002:str"
_HINTS = {
    "escape": "Write a Windows path with / or in single quotes.",
    "hexdecimal": "Write a Windows path with / or in single quotes.",
    "cannot start any token": "Indent with spaces, not tabs, and quote text that begins with %, @ or `.",
    "mapping values are not allowed": "Check the indentation, and quote text that holds a colon.",
    "expected ',' or": 'Close each bracket, and inside brackets quote text with braces, as in "risk_{t}".',
}


class Located(dict[Any, Any]):
    """A mapping that knows the line of each of its keys."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[object, int] = {}


def load_yaml(path: str | os.PathLike[str]) -> Any:
    """The file as dicts, lists, text, decimal numbers, `true`, `false` and `None`."""
    return _Reader(Path(path), as_text=False).document()


def load_yaml_as_text(path: str | os.PathLike[str]) -> Any:
    """The file as `Located` mappings, lists, `None` and text, with each value spelt as it was written."""
    return _Reader(Path(path), as_text=True).document()


def reads_as_number(word: str) -> bool:
    return _DECIMAL.fullmatch(word) is not None


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(limits.YAML_BYTES + 1)
    except OSError as problem:
        raise InputError(f"Cannot read {path}: {problem.strerror}. Check the path.") from None
    if len(content) > limits.YAML_BYTES:
        raise InputError(f"{path} is larger than {limits.YAML_BYTES:,} bytes. Is it really a YAML file?")
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as problem:
        line = content.count(b"\n", 0, problem.start) + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8 text. Save the file as UTF-8.") from None


def _typed(word: str) -> object:
    if _WHOLE.fullmatch(word):
        return int(word)
    return float(word) if reads_as_number(word) else _TRUTHS.get(word, word)


class _Reader:
    def __init__(self, path: Path, *, as_text: bool) -> None:
        self._path = path
        self._as_text = as_text
        self._events: Iterator[Any] = yaml.parse(_read(path), Loader=_PARSER)
        self._anchors: dict[str, tuple[object, int, int]] = {}
        self._size = 0
        self._deepest = 0

    def document(self) -> object:
        try:
            return self._only_document()
        except yaml.MarkedYAMLError as error:
            problem = error.problem or "this is not YAML"
            hint = next((hint for sign, hint in _HINTS.items() if sign in problem), "Check the indentation.")
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            raise InputError(f"{self._path}, line {line}: {problem}. {hint}") from None
        except (yaml.YAMLError, UnicodeError):
            raise InputError(f"{self._path} holds characters that are not text. Is it a YAML file?") from None

    def _only_document(self) -> object:
        documents: list[object] = []
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                if documents:
                    raise self._error(event, "a second document begins. Remove the '---' line.")
                documents.append(self._value(next(self._events), 0))
        return documents[0] if documents else None

    def _value(self, event: Any, depth: int) -> object:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, depth)
        if event.tag not in (None, _TEXT_TAG):
            raise self._error(
                event, f"the tag {event.tag!r} is not allowed. Quote text that begins with '!'."
            )
        size_before, deepest_before, self._deepest = self._size, self._deepest, depth
        self._count(event, 1 + len(getattr(event, "value", "")), depth)
        value: object
        if isinstance(event, yaml.ScalarEvent):
            value = self._scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._members()]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._size - size_before, self._deepest - depth)
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _alias(self, event: Any, depth: int) -> object:
        if event.anchor not in self._anchors:
            raise self._error(
                event, f"*{event.anchor} names no earlier value. Quote text that begins with '*'."
            )
        value, size, height = self._anchors[event.anchor]
        self._count(event, size, depth + height)
        return value

    def _count(self, event: Any, size: int, depth: int) -> None:
        self._size += size
        self._deepest = max(self._deepest, depth)
        if depth > limits.YAML_DEPTH:
            raise self._error(event, f"values are nested more than {limits.YAML_DEPTH} deep.")
        if self._size > 2 * limits.YAML_BYTES:
            raise self._error(event, "with its aliases written out, the file is too large. Use fewer.")

    def _members(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _scalar(self, event: Any) -> object:
        if event.style or event.tag:
            return event.value
        if event.value in _NULLS:
            return None
        return event.value if self._as_text else _typed(event.value)

    def _mapping(self, depth: int) -> dict[Any, Any]:
        own = Located()
        merged: list[object] = []
        for event in self._members():
            key, value = self._value(event, depth), self._value(next(self._events), depth)
            if isinstance(key, dict | list):
                raise self._error(
                    event, "a key must be plain text. Quote text that holds braces or brackets."
                )
            if key == "<<" and not getattr(event, "style", None):
                merged += value if isinstance(value, list) else [value]
                if not all(isinstance(each, dict) for each in merged):
                    raise self._error(event, "'<<' must be followed by a mapping, such as *defaults.")
            elif key in own:
                raise self._error(event, f"{key!r} was already given on line {own.lines[key]}. Keep one.")
            else:
                own[key], own.lines[key] = value, event.start_mark.line + 1
        for source in merged:
            _inherit(own, source)
        return own if self._as_text else dict(own)

    def _error(self, event: Any, problem: str) -> InputError:
        return InputError(f"{self._path}, line {event.start_mark.line + 1}: {problem}")


def _inherit(own: Located, source: Any) -> None:
    for key in source:
        if key not in own:
            own[key] = source[key]
            own.lines[key] = getattr(source, "lines", {}).get(key, 1)
