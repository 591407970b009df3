"""Merges groups, intervals and levels before anything is estimated, until every cell is large enough.

`layout` gives the order of the steps. Each step asks the `Coarsening` whether a cut may be released, given
those released before it: `risks` decides that for cuts of risk, `times` and `exits` for times of follow-up,
and `levels` for the levels of a column.
"""

from .layout import coarsened
from .ledger import Coarsening

__all__ = ["Coarsening", "coarsened"]
