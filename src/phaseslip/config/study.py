"""A study: a junction, a bias grid and what to compute."""

import math
import reprlib
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from phaseslip.config.base import Section
from phaseslip.config.junction import JunctionSweep
from phaseslip.config.values import Values, with_keys
from phaseslip.errors import InputError
from phaseslip.quantities import QUANTITIES, SETTINGS

if TYPE_CHECKING:
    _Name = str
else:
    _Name = Literal[tuple(QUANTITIES)]

LONGEST_NAME = 80


def _folder_name(name: object) -> str:
    if not isinstance(name, str):
        raise InputError(f"a study's name must be text; put {name!r} in quotes")
    if (
        not 0 < len(name) <= LONGEST_NAME
        or len(name.encode(errors="replace")) > 240
        or not name.isprintable()
        or name != name.strip(". ")
        or set(name) & set("/\\{}<>")
    ):
        raise InputError(
            f"a study's name becomes a folder's name, so it takes 1 to {LONGEST_NAME} printable "
            "characters, none of / \\ { } < >, and no dot or space at either end; "
            f"got {reprlib.repr(name)}"
        )
    return name


StudyName = Annotated[str, BeforeValidator(_folder_name)]


@with_keys(SETTINGS.values())
class Study(Section):
    """The quantities in `compute`, for every junction of a sweep."""

    junction: JunctionSweep
    compute: tuple[_Name, ...] = Field(min_length=1)
    """The solvers to run. Each gives a table and a figure."""

    @field_validator("compute", mode="before")
    @classmethod
    def _allow_one_name(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @model_validator(mode="after")
    def _check_needs(self) -> Self:
        for entry in map(QUANTITIES.__getitem__, self.compute):
            if not entry.noiseless and (key := self.junction.vanishing_temperature()):
                others = [name for name, other in QUANTITIES.items() if other.noiseless]
                hint = f"; 0 is for {', '.join(others)}" if others else ""
                raise InputError(f"{key} must be above 0 for {entry.name}{hint}")
            for setting in (s for s in entry.settings if s not in entry.options or s.of_device):
                known = setting.default is not None or (
                    setting.of_device and self.junction.is_device
                )
                if getattr(self, setting.name) is None and not known:
                    raise InputError(f"{setting.name} is missing, and {entry.name} needs it")
        return self

    def variables(self, quantity: str) -> dict[str, Values]:
        """What the study gives for `quantity` to be computed over, besides the junction."""
        given = {s.name: getattr(self, s.name) for s in QUANTITIES[quantity].settings}
        return {name: values for name, values in given.items() if isinstance(values, Values)}

    def point_count(self) -> int:
        """Counted from the lengths alone, so that a huge study is refused before it is expanded."""
        return self.junction.count() * sum(
            QUANTITIES[name].weight * math.prod(map(len, self.variables(name).values()))
            for name in set(self.compute)
        )
