"""What was written for commit ffa1be5 keeps working. fixtures/released holds its surface."""

import importlib
import json
from pathlib import Path

import pytest
import surface

from phaseslip._moved import MOVED
from phaseslip.config.loading import load_config

FOLDER = Path(__file__).parents[1] / "fixtures" / "released"
RELEASED = json.loads((FOLDER / "surface.json").read_text(encoding="utf-8"))
NAMES = surface.names()


def broken_calls(old, new):
    """The parameters by which a call to `old` could fail, or mean something else, with `new`."""
    now = {name: (index, kind, default) for index, (name, kind, default) in enumerate(new)}
    takes_any = any(kind == "VAR_KEYWORD" for _, kind, _ in new)
    broken = []
    for index, (name, kind, default) in enumerate(old):
        if name not in now:
            broken += [] if takes_any and kind == "KEYWORD_ONLY" else [name]
        elif (kind != "KEYWORD_ONLY" and "VAR" not in kind and now[name][:2] != (index, kind)) or (
            default is not None and now[name][2] != default
        ):
            broken.append(name)
    known = {name for name, _, _ in old}
    required = [name for name, kind, default in new if default is None and "VAR" not in kind]
    return broken + [name for name in required if name not in known]


def test_a_broken_signature_is_noticed():
    old = surface.parameters(lambda a, b=1, *, c=2: None)
    assert not broken_calls(old, surface.parameters(lambda a=0, b=1, d=3, *, c=2: None))
    assert broken_calls(old, surface.parameters(lambda b, a, e, *, c=3: None)) == list("abce")


@pytest.mark.parametrize("name", RELEASED["names"])
def test_names_keep_their_parameters_and_attributes(name):
    old, new = RELEASED["names"][name], NAMES[name]
    assert not broken_calls(old.get("parameters", []), new.get("parameters", []))
    for member, parameters in old.get("members", {}).items():
        assert not broken_calls(parameters or [], new["members"][member] or [])


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_commands_keep_their_flags(command):
    assert set(RELEASED["flags"][command]) <= set(surface.flags()[command])


def test_configs_keep_their_keys():
    assert set(RELEASED["config_keys"]) <= set(surface.config_keys())


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.yaml")), ids=lambda path: path.name)
def test_configs_open(path):
    config = load_config(path)
    assert config.paper or config.studies


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_moved_modules_import_by_their_old_names(old, new):
    assert importlib.import_module(f"phaseslip.{old}").__name__ == f"phaseslip.{new}"
