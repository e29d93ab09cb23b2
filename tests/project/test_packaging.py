"""The files that describe the environment agree with each other."""

import tomllib

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from workflow_project import CHECKOUT

import phaseslip


def read(name):
    return (CHECKOUT / name).read_text(encoding="utf-8")


def pins(lines):
    requirements = [Requirement(line) for line in lines if not line.startswith("-")]
    return {canonicalize_name(r.name): str(r.specifier).removeprefix("==") for r in requirements}


PROJECT = tomllib.loads(read("pyproject.toml"))["project"]
LOCKED = pins(read("requirements.lock").splitlines())


def test_the_lock_meets_every_requirement():
    for group in (PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()):
        for requirement in map(Requirement, group):
            if requirement.name != PROJECT["name"]:  # One extra may include others.
                assert LOCKED[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_lock_names_no_index_and_no_path():
    assert "/" not in read("requirements.lock")


def test_environment_yml_is_in_step_with_the_lock():
    python, _, pip = yaml.safe_load(read("environment.yml"))["dependencies"]
    assert python == f"python{PROJECT['requires-python']}".replace(">", "")
    assert pins(pip["pip"]) == {name: LOCKED[name] for name in pins(PROJECT["dependencies"])}


def test_the_citation_has_the_packages_version():
    assert yaml.safe_load(read("CITATION.cff"))["version"] == phaseslip.__version__
