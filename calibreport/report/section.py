"""A section of a report."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from ..errors import InputError
from .figure import Figure
from .markdown import checked_name
from .table import Table


@dataclass(frozen=True, eq=False, repr=False)
class Section:
    """A section, cited as `@sec-KEY`.

    Its prose is either `text`, which is Markdown and is followed by the tables and figures, or a Jinja
    `template` with its `context`, which places them itself. A `summary` has no number and ends its page;
    an `appendix` has a letter and goes last.
    """

    key: str
    title: str = ""
    text: str = ""
    _: KW_ONLY
    tables: Sequence[Table] = ()
    figures: Sequence[Figure] = ()
    template: str | None = None
    context: Mapping[str, object] = field(default_factory=dict)
    summary: bool = False
    appendix: bool = False

    def __post_init__(self) -> None:
        checked_name(self.key, "section")
        if self.text and self.template:
            raise InputError(f"Section {self.key!r} has both text and a template. Give one of them.")
        for name, kind, maker in (("tables", Table, "from_frame"), ("figures", Figure, "from_matplotlib")):
            given = getattr(self, name)
            items = tuple(given) if isinstance(given, Sequence) else (given,)
            if not all(isinstance(item, kind) for item in items):
                raise InputError(
                    f"The {name} of section {self.key!r} must be {kind.__name__} objects. "
                    f"Make them with {kind.__name__}.{maker}."
                )
            object.__setattr__(self, name, items)

    def __repr__(self) -> str:
        return f"<Section {self.key}>"
