"""What a workflow step or a command computes, before it is stored."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Table:
    """Columns of equal length. It needs no pandas, so solver jobs start quickly.

    Args:
        columns: each column's name and its list, array or Series; ``dict(frame)`` will do.
        units: the unit of each column that has one. Other numbers are dimensionless.
        notes: facts about the whole table, such as that a spectrum is two-sided.
    """

    columns: Mapping[str, Any]
    units: Mapping[str, str] = field(default_factory=dict)
    notes: Mapping[str, str] = field(default_factory=dict)

    def frame(self) -> "pd.DataFrame":
        """The table as `read_table` would give it back."""
        import pandas as pd

        frame = pd.DataFrame(dict(self.columns))
        frame.attrs = {"units": self.units, "notes": self.notes}
        return frame
