"""A study's junction, where any parameter may have several values."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from phaseslip.config.base import Section
from phaseslip.config.values import Values, with_keys
from phaseslip.errors import InputError
from phaseslip.quantities.parameters import LABORATORY, OPTIONAL, PARAMETERS, TRANSPARENCY

DEVICE_KEYS = tuple(setting.name for setting in LABORATORY)
MOST_SAMPLES = 4096
_Samples = Annotated[tuple[float, ...], Field(max_length=MOST_SAMPLES)]


@with_keys([TRANSPARENCY])
class Relation(Section):
    """A current-phase relation: {sin, cos}, {transparency}, or samples {phi, current}."""

    sin: tuple[float, ...] | None = None
    """The amplitudes of sin φ, sin 2φ, ..., in units of Ic."""
    cos: tuple[float, ...] | None = None
    """The amplitudes of cos φ, cos 2φ, ..."""
    phi: _Samples | None = None
    """The phases of the samples, in radians, over one period."""
    current: _Samples | None = None
    """The supercurrent at each phase, in units of Ic."""
    rtol: float | None = None
    """How closely the harmonics must meet the samples or the short channel's curve."""
    if TYPE_CHECKING:
        transparency: Values | None = None

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        given = {name for name, value in self if value is not None} - {"rtol"}
        forms = ({"sin"}, {"cos"}, {"sin", "cos"}, {"transparency"}, {"phi", "current"})
        if given not in forms:
            raise InputError(
                "cpr takes sin and cos, or transparency, or phi and current, "
                f"got {' and '.join(sorted(given)) or 'none of them'}"
            )
        # The most transparent channel needs the most harmonics.
        self._harmonics(self.transparency.largest(TRANSPARENCY) if self.transparency else None)
        return self

    def count(self) -> int:
        return len(self.transparency) if self.transparency else 1

    def expand(self) -> list[dict[str, Any]]:
        if self.transparency is None:
            return [self._harmonics(None)]
        return [
            self._harmonics(value) | {"transparency": value}
            for value in self.transparency.numbers(TRANSPARENCY)
        ]

    def _harmonics(self, transparency: float | None) -> dict[str, Any]:
        from phaseslip.model.current_phase import CurrentPhase

        accuracy = {} if self.rtol is None else {"rtol": self.rtol}
        if transparency is not None:
            relation = CurrentPhase.short_channel(transparency, **accuracy)
        elif self.phi is not None and self.current is not None:
            relation = CurrentPhase.from_samples(self.phi, self.current, **accuracy)
        else:
            relation = CurrentPhase(self.sin or (), self.cos or ())
        return {"sin": list(relation.sin), "cos": list(relation.cos)}


_Relations = Annotated[
    Annotated[Relation, Tag("<one>")]
    | Annotated[tuple[Relation, ...], Field(min_length=1), Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list | tuple) else "<one>"),
]


@with_keys(PARAMETERS.values())
class JunctionSweep(Section):
    """Q (or beta_c) and theta, or Ic, R, C and T. Lists and ranges are swept as a product."""

    cpr: _Relations | None = None
    """The current-phase relation, or a list of them. The default is sin φ."""

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        given = [name for name in self._numeric() if PARAMETERS[name] not in OPTIONAL]
        if {"Q", "beta_c"} <= set(given):
            raise InputError("Q and beta_c were both given; give one, since beta_c = Q²")
        needed = (
            DEVICE_KEYS if self.is_device else ("beta_c" if "beta_c" in given else "Q", "theta")
        )
        forms = "a junction takes Q (or beta_c) and theta, or Ic, R, C and T"
        if extra := [name for name in given if name not in needed]:
            device = ", ".join(name for name in given if name in needed)
            raise InputError(f"{' and '.join(extra)} cannot stand with {device}: {forms}")
        if missing := [name for name in needed if name not in given]:
            verb = "is" if len(missing) == 1 else "are"
            raise InputError(f"{' and '.join(missing)} {verb} missing: {forms}")
        for name, values in self._numeric().items():
            self.require_scale_for(name, values)
        return self

    @property
    def is_device(self) -> bool:
        return any(getattr(self, name) for name in DEVICE_KEYS)

    def require_scale_for(self, name: str, values: Values) -> None:
        if values.has_unit and not self.is_device:
            raise InputError(
                f"{name} has a unit, which needs a junction given by Ic, R, C and T; "
                "with Q and theta, give a bare number"
            )

    def count(self) -> int:
        relations = sum(relation.count() for relation in self._relations()) or 1
        return relations * math.prod(map(len, self._numeric().values()))

    def axes(self) -> dict[str, list[Any]]:
        """Each parameter's values as plain built-ins, which `model.family.members` reads."""
        axes: dict[str, list[Any]] = {}
        for name, values in self._numeric().items():
            setting = PARAMETERS[name]
            axes[(values.has_unit and setting.si_name) or name] = values.numbers(setting)
        if self.cpr:
            relations = {repr(one): one for given in self._relations() for one in given.expand()}
            axes["cpr"] = list(relations.values())
        return axes

    def _numeric(self) -> dict[str, Values]:
        return {name: values for name, values in self if isinstance(values, Values)}

    def _relations(self) -> tuple[Relation, ...]:
        return (self.cpr,) if isinstance(self.cpr, Relation) else self.cpr or ()
