"""The public surface of the phaseslip that is imported, as plain data.

``python tests/surface.py > tests/fixtures/released/surface.json`` records a release's.
"""

import dataclasses
import inspect
import json
import pkgutil
import typing

import phaseslip
from phaseslip.cli.main import build_parser
from phaseslip.config.root import Config


def parameters(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def members(kind):
    """Each public attribute, with the parameters of those that are methods."""
    names = {name for name in dir(kind) if not name.startswith("_")}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind) if field.name[0] != "_"}
    found = {name: getattr(kind, name, None) for name in sorted(names)}
    is_method = inspect.isfunction, inspect.ismethod
    return {n: parameters(x) if any(f(x) for f in is_method) else None for n, x in found.items()}


def names():
    found = {
        "phaseslip.tables.storage:read_table": {},
        "phaseslip.pipeline.locations:SNAKEFILE": {},
    }
    for package in (phaseslip, phaseslip.theory, phaseslip.langevin):
        found |= {f"{package.__name__}:{name}": {} for name in package.__all__}
    for name, entry in found.items():
        thing = pkgutil.resolve_name(name)
        if inspect.isclass(thing) and not issubclass(thing, Exception):
            entry["members"] = members(thing)
            if thing.__name__ in ("Junction", "Device", "CurrentPhase"):
                entry["parameters"] = parameters(thing)
        elif inspect.isfunction(thing):
            entry["parameters"] = parameters(thing)
            returned = inspect.signature(thing).return_annotation
            for kind in (returned, *typing.get_args(returned)):
                if getattr(kind, "__module__", "").startswith("phaseslip"):
                    entry.setdefault("members", members(kind))
    return found


def flags():
    (commands,) = (x.choices for x in build_parser()._actions if isinstance(x.choices, dict))
    return {
        name: sorted(flag for action in parser._actions for flag in action.option_strings)
        for name, parser in commands.items()
    }


def config_keys():
    schema = Config.model_json_schema()

    def below(node, path):
        if "$ref" in node:
            node = schema["$defs"][node["$ref"].rpartition("/")[2]]
        for key, child in node.get("properties", {}).items():
            yield f"{path}{key}"
            yield from below(child, f"{path}{key}.")
        inner = [node.get("items"), node.get("additionalProperties"), *node.get("anyOf", [])]
        for child in [*inner, *node.get("oneOf", []), *node.get("patternProperties", {}).values()]:
            if isinstance(child, dict):
                yield from below(child, path)

    return sorted(set(below(schema, "")))


if __name__ == "__main__":
    print(json.dumps({"names": names(), "flags": flags(), "config_keys": config_keys()}))
