"""Follow-up as it was read, before it becomes a `Cohort`."""

from dataclasses import dataclass

from ...._arrays import Floats, Ints
from ..coded_column import Status
from ..rows import Rows


@dataclass(frozen=True, eq=False)
class FollowUpColumns:
    """Times are in the horizon's unit. They are NaN, and the status negative, where they are missing."""

    rows: Rows
    time: Floats
    status: Status
    potential: Floats | None = None
    delayed_entry: Floats | None = None

    def take(self, people: Ints | None) -> "FollowUpColumns":
        if people is None:
            return self
        optional = (None if each is None else each[people] for each in (self.potential, self.delayed_entry))
        return FollowUpColumns(self.rows.take(people), self.time[people], self.status[people], *optional)
