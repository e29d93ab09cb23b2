"""A study's junction, where any parameter may have several values."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from phaseslip.config.base import Section
from phaseslip.config.values import Values, with_keys
from phaseslip.errors import InputError
from phaseslip.quantities.parameters import (
    FORMS,
    FORMS_IN_WORDS,
    LABORATORY,
    OPTIONAL,
    PARAMETERS,
    TRANSPARENCY,
    described,
)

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
        self._harmonics(max(self.transparency.ends(TRANSPARENCY)) if self.transparency else None)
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
    """Q and theta; Ic, R, C and T; or a wire's Vc, R, L and T. Lists are swept as a product."""

    cpr: _Relations | None = None
    """The current-phase relation, or a list of them. The default is sin φ."""

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        numeric = self._numeric()
        given = [name for name in numeric if PARAMETERS[name] not in OPTIONAL]
        if {"Q", "beta_c"} <= set(given):
            raise InputError("Q and beta_c were both given; give one, since beta_c = Q²")
        forms = [form for form in FORMS if ("theta" in form) != self.is_device]
        needed = min(forms, key=lambda form: len(set(form).symmetric_difference(given)))
        if extra := [name for name in given if name not in needed]:
            others = ", ".join(name for name in given if name in needed)
            raise InputError(f"{' and '.join(extra)} cannot stand with {others}: {FORMS_IN_WORDS}")
        if missing := [name for name in needed if name not in given]:
            verb = "is" if len(missing) == 1 else "are"
            raise InputError(f"{' and '.join(missing)} {verb} missing: {FORMS_IN_WORDS}")
        if ("drive_amplitude" in numeric) != ("drive_frequency" in numeric):
            raise InputError("drive_amplitude and drive_frequency go together; give both")
        if self.is_wire and "series_resistance" in numeric:
            raise InputError("series_resistance belongs to a junction; a wire's resistor is R")
        if "series_resistance" in numeric and not self._has_capacitance():
            raise InputError("series_resistance lies in series with the capacitance; give C too")
        for name, values in numeric.items():
            self.require_scale_for(name, values)
        return self

    @property
    def is_device(self) -> bool:
        """Whether it has laboratory units, as a wire has too."""
        return any(getattr(self, setting.name) for setting in LABORATORY)

    @property
    def is_wire(self) -> bool:
        return "Vc" in self._numeric()

    def vanishing_temperature(self) -> str:
        """The key of a temperature that is 0 somewhere in the sweep, or an empty text."""
        name = "T" if self.is_device else "theta"
        return "" if min(self._numeric()[name].ends(PARAMETERS[name])) else name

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
            setting = described(PARAMETERS[name], self.is_wire)
            with_unit = values.has_unit and setting not in LABORATORY
            axes[setting.twin if with_unit else name] = values.numbers(setting)
        if self.cpr:
            relations = {repr(one): one for given in self._relations() for one in given.expand()}
            axes["cpr"] = list(relations.values())
        return axes

    def _numeric(self) -> dict[str, Values]:
        return {name: values for name, values in self if isinstance(values, Values)}

    def _has_capacitance(self) -> bool:
        keys = [key for key in ("Q", "beta_c", "C") if getattr(self, key)]
        return bool(keys) and all(min(getattr(self, key).ends(PARAMETERS[key])) for key in keys)

    def _relations(self) -> tuple[Relation, ...]:
        return (self.cpr,) if isinstance(self.cpr, Relation) else self.cpr or ()
