"""Configs as people write them."""

import json
from pathlib import Path

import jsonschema
import pytest
import yaml

from phaseslip.config import document, loading
from phaseslip.config.base import Grid
from phaseslip.config.loading import Source, load_config
from phaseslip.config.schema import schema_text
from phaseslip.errors import InputError
from phaseslip.plan.build import products

CHECKOUT = Path(__file__).parents[2]
CLEAN = """\
# Novotný's junction, 0.5 µm wide
studies:
  café:
    junction:
      Q: 3
      theta: 0.1
    bias: [-0.5, 0.001, 10]
    compute: [noise]
"""
BOMB = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)
DEEP_ALIASES = "a0: &a0 [1]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 40))


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(text, encoding="utf-8"):
        Path("my.yaml").write_bytes(text.encode(encoding))
        return load_config("my.yaml")

    return load


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(load, encoding, newline):
    assert load(CLEAN.replace("\n", newline), encoding) == load(CLEAN)


def test_a_stray_windows_byte_does_not_garble_the_rest(load):
    clean = load(CLEAN)
    Path("mixed.yaml").write_bytes(CLEAN.encode() + "# 0.5 µm\n".encode("cp1252"))
    assert load_config("mixed.yaml") == clean


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.001", "1e-3"),
        ("0.001", "1E-03"),
        ("-0.5", "-.5"),
        ("-0.5", "\N{MINUS SIGN}0.5"),
        ("[-0.5, 0.001, 10]", "[-0.5, 0.001, 10.0]\n    order: 4.0"),
        ("10]", "010]"),
        ("10]", "1e1,]"),
        ("-0.5, 0.001, 10", "-0.5,0.001,10"),
        ("Q: 3", "Q: +3."),
        ("Q: 3", "<<: [{Q: 3}, {Q: 4, theta: 5}]"),
        ("studies:", "---\nstudies:"),
    ],
)
def test_spellings(load, old, new):
    assert load(CLEAN.replace(old, new)) == load(CLEAN)


def test_aliases_and_names_that_look_like_values(load):
    text = CLEAN.replace("café:", "no: &first") + "  1.50: {<<: *first, bias: [1,2,3]}\n"
    studies = load(text).studies
    assert list(studies) == ["no", "1.50"]
    assert studies["1.50"].junction == studies["no"].junction
    assert studies["1.50"].point_count() == 3


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("theta", "Theta", 6, "junction.Theta: unknown key; did you mean 'theta'?"),
        ("studies", "study", 2, "did you mean 'studies'?"),
        ("compute", "xyz", 8, "the keys here are junction, compute"),
        ("[noise]", "[nosie]", 8, "did you mean 'noise'?"),
        ("theta: 0.1", "Q: 4", 6, "'Q' repeats that of line 5"),
        ("      theta", "\ttheta", 6, "tab"),
        ("      theta", "\xa0\xa0\xa0\xa0\xa0\xa0theta", 6, "no-break space"),
        ("Q: 3", "Q:\xa03", 5, "no-break space"),
        ("studies:", "```yaml\nstudies:", 2, "Markdown fence"),
        ("0.1\n", "0,1\n", 6, "decimal comma; write 0.1"),
        ("\n      Q: 3\n      theta: 0.1", " {Q: 3, theta: 0,1}", 4, "decimal comma; write 0.1"),
        ("-0.5, 0.001, 10", "1,5, 2,5", 7, "decimal comma; write 1.5"),
        ("-0.5, 0.001, 10", "0,5", 7, "decimal comma; write 0.5"),
        ("0.1\n", "-0.1\n", 6, "theta must be 0 or above"),
        ("0.1\n", "1e999\n", 6, "junction.theta"),
        ("0.1\n", ".nan\n", 6, "junction.theta"),
        ("0.1\n", "true\n", 6, "junction.theta"),
        ("0.1\n", "!!python/name:os.system\n", 6, "tag"),
        ("[-0.5, 0.001, 10]", "{start: 0, stop: 1}", 7, "bias.points: is missing"),
        ("[-0.5, 0.001, 10]", "{start: 0, stop: 1, points: 2.5}", 7, "whole number, got 2.5"),
        ("[-0.5, 0.001, 10]", "{start: 0, stop: 1, points: '3'}", 7, "remove the quotes"),
        ("[-0.5, 0.001, 10]", "{start: 0, stop: 1, points: 3, spacing: log}", 7, "log spacing"),
        ("[-0.5, 0.001, 10]", "[]", 7, "at least 1"),
        ("[-0.5, 0.001, 10]", "*grid", 7, "*grid"),
        ("[-0.5, 0.001, 10]", "&self [*self]", 7, "*self"),
        ("10]", "10", 8, "from line 7"),
        ("    compute: [noise]\n", "", 3, "compute: is missing"),
        ("[noise]\n", "[noise]\n---\npaper: {}\n", 10, "second document"),
        ("café", "../up", 3, "folder's name"),
        ("café", "x_{1}", 3, "{"),
        (
            "[noise]\n",
            "[noise]\n  CAFÉ: {junction: {Q: 1, theta: 1}, bias: 1, compute: noise}",
            9,
            "case",
        ),
        (CLEAN, "", 1, "empty"),
        (CLEAN, "# only a comment\n---\n", 1, "empty"),
        (CLEAN, "studies:\n", 1, "nothing to build"),
        (CLEAN, "- a list\n", 1, "must be a mapping"),
        (CLEAN, "a: \x01", 1, "control character"),
        pytest.param(CLEAN, "a: " + "[" * 100_000, 1, "20 levels deep", id="nesting"),
        pytest.param(CLEAN, DEEP_ALIASES, 20, "20 levels deep", id="nesting by aliases"),
        pytest.param(CLEAN, BOMB, 6, f"{document.MAX_VALUES:,} values", id="alias expansion"),
    ],
)
def test_a_mistake_gets_one_message_with_its_line(load, old, new, line, words):
    with pytest.raises(InputError) as raised:
        load(CLEAN.replace(old, new))
    message = str(raised.value)
    assert message.startswith(f"my.yaml, line {line}: ")
    assert words in message
    assert "\n" not in message


def test_limits_on_size_and_points(load):
    with pytest.raises(InputError, match=f"limit of {loading.MAX_BYTES:,} bytes"):
        load(CLEAN + "#" * loading.MAX_BYTES)
    many = "{start: 1, stop: 2, points: 100000}"
    with pytest.raises(InputError, match=r"line 3: .*30,000,000,000 points.*limit is 1,000,000"):
        load(CLEAN.replace("Q: 3", f"Q: {many}").replace("theta: 0.1", f"theta: {many}"))
    with pytest.raises(InputError, match=r"cannot read the config absent\.yaml"):
        load_config("absent.yaml")


def test_a_mistake_in_the_papers_config_is_found_on_its_line(load):
    lines = (CHECKOUT / "config.yaml").read_text(encoding="utf-8").splitlines()
    index = next(index for index, line in enumerate(lines) if "{theta: 0." in line)
    lines[index] = lines[index].replace("theta: ", "theta: -")
    with pytest.raises(InputError, match=rf"line {index + 1}: paper\..*\[0\]\.theta: must be"):
        load("\n".join(lines))


def test_grids():
    def values(form):
        return Grid.model_validate(form).values()

    assert values({"start": -0.3, "stop": 0.9, "points": 5}) == [-0.3, 0.0, 0.3, 0.6, 0.9]
    assert values({"start": 1e-3, "stop": 1, "points": 4, "spacing": "log"}) == [1e-3, 0.01, 0.1, 1]
    assert values(0.1 + 0.2) == values([0.3]) == [0.3]
    with pytest.raises(ValueError, match="valid number"):
        values([True])


def test_the_committed_schema_is_the_models_and_judges_as_it_does():
    text = (CHECKOUT / "config.schema.json").read_text(encoding="utf-8")
    assert text == schema_text(), "run: make schema"
    validator = jsonschema.Draft202012Validator(json.loads(text))
    for path in (CHECKOUT / "config.yaml", *CHECKOUT.glob("examples/*.yaml")):
        validator.validate(Source.from_file(path).root.value)
    assert not validator.is_valid(yaml.safe_load(CLEAN.replace("theta", "thetta")))


def test_a_config_of_the_first_release_still_plans_the_same_files():
    planned = products(Source.from_file(CHECKOUT / "tests/fixtures/format1.yaml"))
    assert {product.path for product in planned} == {
        f"{folder}/studies/{name}"
        for folder in ("results", "figures")
        for name in ("plain/noise", "plain/switching_rates", "device/noise")
    }
