"""A study's values: one, a list or a range, as bare numbers or with a unit."""

import reprlib
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

from pydantic import (
    AfterValidator,
    ConfigDict,
    Field,
    PlainValidator,
    RootModel,
    ValidationInfo,
    WithJsonSchema,
    create_model,
)

from phaseslip.config.base import MAX_POINTS, Grid, Range, Section, forms
from phaseslip.errors import InputError
from phaseslip.quantities import QUANTITIES
from phaseslip.quantities.entry import Setting
from phaseslip.quantities.parameters import LABORATORY, described

Model = TypeVar("Model", bound=Section)


def _entry(value: object) -> float | str:
    if isinstance(value, str):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        return float(value)
    raise InputError(f"expected a finite number, bare or with a unit, got {reprlib.repr(value)}")


_Entry = Annotated[
    float | str, PlainValidator(_entry), WithJsonSchema({"type": ["number", "string"]})
]


class TypedRange(Section):
    """Evenly spaced values, with both ends included."""

    start: _Entry
    stop: _Entry
    points: int = Field(ge=1, le=MAX_POINTS)
    spacing: Literal["linear", "log"] = "linear"


if TYPE_CHECKING:
    _Forms = TypedRange | tuple[float | str, ...] | float | str
else:
    _Forms = forms(_Entry, TypedRange)


class Values(RootModel[_Forms]):
    """One value, a list, or {start, stop, points} with an optional spacing."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    def __len__(self) -> int:
        return self.root.points if isinstance(self.root, TypedRange) else len(self._entries)

    @property
    def _entries(self) -> tuple[float | str, ...]:
        if isinstance(self.root, TypedRange):
            return self.root.start, self.root.stop
        return self.root if isinstance(self.root, tuple) else (self.root,)

    @property
    def has_unit(self) -> bool:
        return any(isinstance(entry, str) for entry in self._entries)

    def numbers(self, setting: Setting) -> list[float]:
        """The distinct values in the order given, in SI units if they have a unit."""
        return list(dict.fromkeys(self._grid(self.ends(setting)).values()))

    def check(self, setting: Setting) -> None:
        """Judge a range by its ends, so that none is expanded."""
        numbers = self.ends(setting)
        self._grid(numbers)
        above, least = (setting.limits.get(bound) for bound in ("gt", "ge"))
        for entry, number in zip(self._entries, numbers, strict=True):
            if above is not None and number <= above:
                raise InputError(f"{setting.name} must be above {above}, got {entry!r}")
            if least is not None and number < least:
                raise InputError(f"{setting.name} must be {least} or above, got {entry!r}")

    def ends(self, setting: Setting) -> list[float]:
        """The ends of a range, or all of a list."""
        if not self.has_unit and setting not in LABORATORY:
            return [float(entry) for entry in self._entries]
        if setting.unit is None:
            text = next(entry for entry in self._entries if isinstance(entry, str))
            raise InputError(
                f"{setting.name} must be a bare number, with a decimal point and no unit, "
                f"got {reprlib.repr(text)}"
            )
        from phaseslip.model.typed import quantity

        # Zero is zero in any unit; any other bare number among typed ones has lost its unit.
        unit = setting.unit.symbol
        return [0.0 if x == 0 else quantity(setting.name, x, unit) for x in self._entries]

    def _grid(self, numbers: list[float]) -> Grid:
        if isinstance(self.root, TypedRange):
            start, stop = numbers
            return Grid(
                Range(start=start, stop=stop, points=self.root.points, spacing=self.root.spacing)
            )
        return Grid(tuple(numbers))


def with_keys(settings: Iterable[Setting]) -> Callable[[type[Model]], type[Model]]:
    """Give a section an optional key for each setting, after its own."""

    def extended(section: type[Model]) -> type[Model]:
        keys = {setting.name: _key(setting) for setting in settings}
        return create_model(section.__name__, __base__=section, __doc__=section.__doc__, **keys)

    return extended


def _key(setting: Setting) -> Any:
    def checked(values: Values, info: ValidationInfo) -> Values:
        junction = info.data.get("junction")
        if junction is None and "compute" in info.data:
            return values  # the junction has its own error, and units depend on it
        is_wire = junction.is_wire if junction else bool(info.data.get("Vc"))
        for use in _uses(setting, info.data.get("compute", ())):
            values.check(described(use, is_wire))
        if junction:
            junction.require_scale_for(setting.name, values)
        return values

    kind: Any
    if setting.single is None:
        kind = Annotated[Values, AfterValidator(checked)]
    elif isinstance(setting.single, tuple):
        kind = Literal[setting.single]
    else:
        kind = Annotated[setting.single, Field(**setting.limits)]
    defaults = {use.default for use in _uses(setting, QUANTITIES)}
    default = setting.default if setting.single and len(defaults) == 1 else None
    return kind | None, Field(default, description=setting.help)


def _uses(setting: Setting, quantities: Iterable[str]) -> list[Setting]:
    """Each quantity may have its own limits and default for a key."""
    settings = (use for name in quantities for use in QUANTITIES[name].settings)
    return [use for use in settings if use.name == setting.name] or [setting]
