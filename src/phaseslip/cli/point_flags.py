"""From a command's flags to the study that they describe."""

import argparse
import re
from typing import Any

from pydantic import ValidationError

from phaseslip.config.base import MAX_POINTS
from phaseslip.config.study import Study
from phaseslip.errors import InputError
from phaseslip.quantities import QUANTITIES, SETTINGS
from phaseslip.quantities.entry import flag
from phaseslip.quantities.parameters import PARAMETERS

_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
# 0,14 and 1,000.5 could each be one number or two; 0.1,0.2 and 1,0.3 are two.
_AMBIGUOUS_COMMA = re.compile(r"(?<![0-9.])[0-9]+,(?:[0-9]{3}|[0-9]+(?![0-9.]))")


def study_of(args: argparse.Namespace) -> Study:
    def given(*keys: str) -> dict[str, Any]:
        words = {key: getattr(args, key, None) for key in keys}
        return {key: _values(key, typed) for key, typed in words.items() if typed is not None}

    junction = given(*PARAMETERS)
    if relation := given("sin", "cos", "transparency"):
        if list(relation) == ["cos"]:
            raise InputError("--cos needs --sin too: --sin 1 keeps sin φ, and --sin 0 drops it")
        junction["cpr"] = relation
    settings = given(*SETTINGS)
    entry = QUANTITIES[args.quantity]
    if unused := settings.keys() - {setting.name for setting in entry.settings}:
        raise InputError(f"{flag(min(unused))} has no meaning for {entry.summary}")
    fields = {"junction": junction, "compute": args.quantity, **settings}
    try:
        study = Study.model_validate(fields)
    except ValidationError as error:
        raise InputError(_explain(error)) from None
    if (count := study.point_count()) > MAX_POINTS:
        raise InputError(f"these flags make {count:,} points, and the limit is {MAX_POINTS:,}")
    return study


def _values(key: str, words: list[str] | str) -> Any:
    if isinstance(words, str):
        return _entry(words)
    # An unquoted "300 nA" arrives as two words.
    text = re.sub(r"(?<=[0-9.]) (?=[^-+−0-9. ])", "", " ".join(" ".join(words).split()))
    text = re.sub(r" ?([:/]) ?", r"\1", text)
    if _AMBIGUOUS_COMMA.search(text):
        raise InputError(
            f"{flag(key)} {text} has a comma that could be a decimal mark; write a decimal point, "
            "and spaces between values"
        )
    if ":" not in text:
        return [_entry(word) for word in re.split(r"[, ]+", text)]
    if not (match := re.fullmatch(r"([^:, ]+):([^:, ]+):([0-9]{1,18})(?::(log|linear))?", text)):
        raise InputError(
            f"{flag(key)} takes values or one range START:STOP:POINTS[:log], with a whole number "
            f"of points as in 0:1.2:61, got {text!r}"
        )
    start, stop, points, spacing = match.groups("linear")
    return {"start": _entry(start), "stop": _entry(stop), "points": int(points), "spacing": spacing}


def _entry(word: str) -> float | str:
    word = word.replace("\N{MINUS SIGN}", "-")
    return float(word) if _NUMBER.fullmatch(word) else word


def _explain(error: ValidationError) -> str:
    first = error.errors()[0]
    keys = [part for part in first["loc"] if isinstance(part, str) and part.isidentifier()]
    keys = [key for key in keys if key not in ("junction", "cpr")]
    message = first["msg"].removeprefix("Value error, ")
    if not keys:
        key = message.partition(" ")[0]
        return flag(key) + message.removeprefix(key) if key in SETTINGS | PARAMETERS else message
    if message.startswith(f"{keys[0]} "):
        return flag(keys[0]) + message.removeprefix(keys[0])
    got = "" if first["type"] == "value_error" else f", got {first['input']!r}"
    return f"{' '.join([flag(keys[0]), *keys[1:]])}: {message[0].lower()}{message[1:]}{got}"
