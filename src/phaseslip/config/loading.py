"""From a file to a validated config, or to one message with the file, the line and the key."""

import re
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from phaseslip.config.base import suggestion
from phaseslip.config.document import Location, Node, decimal_comma_advice, parse, scalar
from phaseslip.config.root import Config
from phaseslip.errors import InputError
from phaseslip.files import StrPath
from phaseslip.text import encoding_of

MAX_BYTES = 1_000_000

_WORDING = {
    "missing": "is missing",
    "model_type": "must be a mapping of keys to values, as in 'key: value'",
    "dict_type": "must be a mapping of keys to values, as in 'key: value'",
    "tuple_type": "must be a list, as in [a, b]",
    "list_type": "must be a list, as in [a, b]",
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "too_short": "needs at least {min_length} value(s)",
    "too_long": "takes at most {max_length} values",
}


@dataclass(frozen=True)
class Source:
    """A config as it was written, which knows the line of each key."""

    name: str
    root: Node
    path: Path | None = None

    @classmethod
    def from_file(cls, path: StrPath) -> "Source":
        try:
            with Path(path).open("rb") as file:
                content = file.read(MAX_BYTES + 1)
        except OSError as error:
            raise InputError(f"cannot read the config {path}: {error.strerror}") from error
        if len(content) > MAX_BYTES:
            raise InputError(f"{path} is larger than a config's limit of {MAX_BYTES:,} bytes")
        text = re.sub(r"\r\n?", "\n", _decoded(content).lstrip("\ufeff"))
        return cls(str(path), parse(text, str(path)), Path(path).absolute())

    @classmethod
    def from_mapping(cls, data: Mapping[str, Any], name: str) -> "Source":
        """A config that Snakemake has read, leaving ``1e-3`` a string."""
        return cls(name, _node(data))

    def overridden(self, changes: Mapping[str, Any]) -> "Source":
        """With the values of ``--config``: mappings are merged, and anything else is replaced."""
        if not changes:
            return self
        return Source(f"{self.name} with --config", _merged(self.root, _node(changes)), self.path)

    def validate(self) -> Config:
        try:
            return Config.model_validate(self.root.value)
        except ValidationError as error:
            errors = error.errors(include_url=False)
        # Where several forms were tried, the one that got furthest is the one that was meant.
        first = self._find(errors[0]["loc"])[0]
        related = (e for e in errors if self._find(e["loc"])[0][: len(first)] == first)
        chosen = max(related, key=lambda e: len(self._find(e["loc"])[0]))
        location, message = chosen["loc"], _message(chosen)
        if chosen["type"] == "unknown_key":
            location += (chosen["ctx"]["key"],)
        missing = location[-1:] if chosen["type"] == "missing" else ()
        self.fail(location, message, missing)

    def fail(self, location: Location, message: str, missing: Location = ()) -> NoReturn:
        found, node = self._find(location)
        line = node.line if missing else _line_named(node, message)
        parts = (f"[{part}]" if isinstance(part, int) else f".{part}" for part in found + missing)
        key = "".join(parts).removeprefix(".")
        key = key if key.isprintable() and len(key) < 200 else reprlib.repr(key)
        place = f"{self.name}, line {line}" if line else self.name
        raise InputError(": ".join(filter(None, [place, key, message])))

    def _find(self, location: Location) -> tuple[Location, Node]:
        """Follow a location, leaving out what Pydantic adds to it, such as a union's tags."""
        found: Location = ()
        node = self.root
        for part in location:
            if part in node.children:
                found, node = (*found, part), node.children[part]
        return found, node


def load_config(path: StrPath) -> Config:
    return Source.from_file(path).validate()


def _decoded(content: bytes) -> str:
    """A file that two editors have saved may be UTF-8 with a few bytes of Windows-1252."""
    if (encoding := encoding_of(content)) != "cp1252":
        return content.decode(encoding, "replace")
    return re.sub(
        r"[\udc80-\udcff]+",
        lambda stray: stray[0].encode(errors="surrogateescape").decode(encoding, "replace"),
        content.decode(errors="surrogateescape"),
    )


def _node(value: object) -> Node:
    if isinstance(value, Mapping):
        children: dict[str | int, Node] = {str(key): _node(item) for key, item in value.items()}
        return Node({key: child.value for key, child in children.items()}, 0, children)
    if isinstance(value, list | tuple):
        items = [_node(item) for item in value]
        return Node([item.value for item in items], 0, dict(enumerate(items)))
    return Node(scalar(str(value)) if isinstance(value, str | float) else value, 0)


def _merged(old: Node | None, new: Node) -> Node:
    if old is None or not (isinstance(old.value, dict) and isinstance(new.value, dict)):
        return new
    changed = {key: _merged(old.children.get(key), node) for key, node in new.children.items()}
    children = old.children | changed
    return Node({key: child.value for key, child in children.items()}, old.line, children)


def _line_named(node: Node, message: str) -> int:
    """A whole section's error belongs on the line of the first of its keys that it names."""
    level = [node]
    while level:
        named = [
            (match.start(), child)
            for parent in level
            for key, child in parent.children.items()
            if isinstance(key, str) and (match := re.search(rf"\b{re.escape(key)}\b", message))
        ]
        if named:
            start, child = min(named, key=lambda pair: pair[0])
            dotted = re.match(r"\w+\.\w", message[start:])
            return _line_named(child, message) if dotted else child.line
        level = [child for parent in level for child in parent.children.values()]
    return node.line


def _message(error: ErrorDetails) -> str:
    kind, given, context = error["type"], error["input"], error.get("ctx", {})
    text = given if isinstance(given, str) else ""
    if kind != "unknown_key" and re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", text):
        return decimal_comma_advice(text)
    if kind in ("value_error", "unknown_key"):
        return error["msg"].removeprefix("Value error, ")
    if kind in _WORDING:
        message = _WORDING[kind].format(**context)
    else:
        message = error["msg"].replace("Input should", "must")
    if kind != "missing":
        message += f", got {'nothing' if given is None else reprlib.repr(given)}"
    if kind == "literal_error":
        hint = suggestion(text, re.findall(r"'([^']*)'", context["expected"]))
        message += f"; {hint}" if hint else ""
    elif kind in ("float_type", "int_type") and isinstance(scalar(text), int | float):
        message += "; remove the quotes"
    return message
