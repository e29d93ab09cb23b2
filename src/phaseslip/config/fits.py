"""A config's fits: data files, and the options of the command that fits them."""

import re
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag, create_model

from phaseslip.config.base import Section
from phaseslip.errors import InputError
from phaseslip.quantities.fits import FITS, Option

_TYPED = str | float | list[str | float]


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


class Files(Section):
    """Data files, and how to fit each."""

    kind: str
    files: Annotated[
        tuple[str, ...], BeforeValidator(_listed, json_schema_input_type=str | list[str])
    ] = Field(min_length=1)
    """Paths from the config's folder. In a pattern, * stands for any text and ** for folders."""

    @property
    def options(self) -> dict[str, Any]:
        return self.model_dump(include=set(FITS[self.kind].options), exclude_none=True, mode="json")


def _key(name: str, option: Option) -> Any:
    def as_typed(value: object) -> object:
        """As a flag would have it: a number is text, and needs its unit."""
        if isinstance(value, list | tuple):
            return ("," if name != "range" else ":").join(map(str, value))
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            return value
        if option.unit and value not in (0, "0", "bath"):
            from phaseslip.model.typed import quantity

            quantity(name, _with_unit(str(value)), option.unit)
        return str(value)

    kind: Any = Literal[option.choices] if option.choices else option.kind
    if option.many:
        listed = BeforeValidator(_listed, json_schema_input_type=kind | list[kind])
        kind = Annotated[tuple[kind, ...], listed]
    elif kind is str:
        kind = Annotated[str, BeforeValidator(as_typed, json_schema_input_type=_TYPED)]
    if option.required:
        return kind, Field(description=option.help)
    return kind | None, Field(None, description=option.help)


def _with_unit(text: str) -> str:
    """Of "50 ± 10 ohm", the part that has the unit."""
    parts = re.split(r"±|\+/?[-−]", re.sub("[()]", "", text))
    return parts[0] if parts[-1].strip().endswith("%") else parts[-1]


def _section(kind: str, **more: Any) -> Any:
    keys = {name: _key(name, option) for name, option in FITS[kind].options.items()}
    name, doc = f"Fit{kind.title()}", f"Files for phaseslip fit-{kind}, with its flags as keys."
    keys = {"kind": Literal[kind], **more, **keys}
    model = create_model(name, __base__=Files, __doc__=doc, **keys)
    return Annotated[model, Tag(f"<{kind}>")]


def _tag(section: object) -> str:
    kind = section.get("kind") if isinstance(section, dict) else getattr(section, "kind", None)
    return f"<{kind}>"


def _with_kind(section: object) -> object:
    if _tag(section) not in [f"<{kind}>" for kind in FITS]:
        raise InputError(f"a fit needs the keys kind, which is {' or '.join(FITS)}, and files")
    return section


if TYPE_CHECKING:
    FitSection = Files
else:
    _JOINT = bool, Field(False, description="one fit of all the files, in place of one for each")
    FitSection = Annotated[
        _section("switching", joint=_JOINT) | _section("iv"),
        Discriminator(_tag),
        BeforeValidator(_with_kind),
    ]
