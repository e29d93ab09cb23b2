"""What the name of a column says about it: its unit and the role that it plays."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from phaseslip.model import units

_SPELLED = {"kilo": "k", "milli": "m", "micro": "u", "nano": "n", "pico": "p", "femto": "f"}
_SYMBOLS = {
    "A": r"A|(?i:amp(?:ere)?s?)",
    "V": r"V|(?i:volts?)",
    "ohm": r"Ω|(?i:ohms?)",
    "K": r"K|(?i:kelvins?)",
    "s": r"s|(?i:sec(?:ond)?s?)",
    # Units that only a setting of the experiment has; their size is never used.
    "setting": r"T|G|Oe|Hz|GHz|W|dBm|[muμnp]?A/s|(?i:tesla|gauss|deg|rad|phi_?0|Φ_?0)",
}
_UNITS = {
    base: re.compile(rf"(?:([kMmuμnpf]?)|(?i:({'|'.join(_SPELLED)})-?))(?:{symbols})")
    for base, symbols in _SYMBOLS.items()
}
_MISCASED = re.compile(r"U[AV]|NA|[uμnm][av]|mk")
_VOLTS_PER_AMPERE = re.compile(r"([muμn]?)V ?/ ?([muμnp]?)A")
# Behind these names, a letter in the wrong case is neither kilo nor siemens.
_MISCASED_LETTER = re.compile(r"(?:(?i:t(?:emp\w*)?) ?[(\[](k)|(?i:t(?:ime)?) ?[(\[](S))[)\]]")
_PER_CURRENT = re.compile(r"1 ?/ ?[muμnp]?A|[muμnp]?A ?\^?\{?[-−]1\}?")
_BRACKETED = re.compile(r"[(\[]\s*(?:in )?([^()\[\]]*?)\s*[)\]]")
_TRAILING = re.compile(r"(.+?)(\s*[/_,:]\s*|\s+in\s+|[\s.-]+)([^\W\d_]+)")
_FACTOR = re.compile(r"(?i)\de[-+]?\d|10\^|[*×]\s*\d|\d\s*[*×]|\bx ?\d\d")
_KELVINS = re.compile(
    r"(?:(?<![A-Za-z])T ?[=_]? ?)?(?<![\d.])(?<!\d[_,-])(\d+(?:[.,p]\d+)?)[ _]?(m?K)(?![^\W_])"
)
_ROLE_OF_UNIT = {"A": "current", "V": "voltage", "ohm": "resistance", "K": "temperature"}
_ROLE_OF_UNIT |= {"s": "time", "setting": "setting", "1/A": "density", "%": "density"}
_WORD_END = r"(?![a-z])"
# The first match wins. These outrank a unit: a coil's current is no bias.
_ROLES_ABOVE_UNIT = {
    "other": r"(?<![a-z])(err(or)?|std(ev)?|sigma|uncertainty|offset|di ?/? ?dv|conductance)\b"
    r"|_(err|std)|(?<![a-z])(fit(ted)?|model|theory)(?![a-z])",
    "resistance": r"(?<![a-z])d[vu] ?[/_]? ?di",
    "setting": rf"^([iv][_ ]?)?(coil|magnet\w*|mag|heater|flux|gate|field){_WORD_END}|^v_?[bt]?g\b"
    rf"|^((?-i:[BH])_?[xyz]?|phi_?ext|angle|(rf[ _])?power|(ramp|sweep)[ _]?rate)\s*($|[(\[])",
    "current": r"^i[_ ]?(s|sw\w*|c|b|r|ret\w*|bias|esc\w*|[ad]c|set|meas|mon|sd|ds|\d+)?\b|^i_"
    r"|curr|strom|courant",
}
_ROLES_BELOW_UNIT = {
    "counts": r"^(bin[ _])?(n|counts?|events|freq(uency)?|occurrences|hits|anzahl|hist(ogram)?"
    r"|switch(ed|es)|(n|num|no\.?|number|#)[ _]?(of[ _])?(events|counts|switche[sd]|sw))"
    r"\s*($|[(\[])",
    "pulses": r"^((n|num|no\.?|number|#)[ _]?(of[ _])?)?(pulses|trials|shots|attempts|total|sent)$",
    "density": r"^p_?(sw\w*)?\s*($|[(\[])|prob|pdf|cdf|cumul|density|fraction|normali[sz]ed",
    "temperature": rf"^((bath|sample|mx?c)[ _])?temp|^(?-i:T)_?(bath|mx?c|sample)?{_WORD_END}",
    "time": rf"^((relative|elapsed)[ _])?(time\w*|zeit|date|t){_WORD_END}",
    "voltage": rf"^[vu]_?([ad]c|xx|meas|mon|out|j|sd|ds|\d+)?{_WORD_END}|volt|spannung|tension",
    "resistance": rf"^r_?(d|diff)?{_WORD_END}|resist",
    "setting": rf"(?<![a-z])(field|feld|flux|gate|coil){_WORD_END}",
    "index": rf"^(index|idx|id|no|nr|row|event|sweep|shot|trial|run|sample|cycle){_WORD_END}|^#$",
}
_LOWER_EDGE = re.compile(r"(?i)(?<![a-z])(left|low(er)?|lo|start|min|from)(?![a-z])")
_UPPER_EDGE = re.compile(r"(?i)(?<![a-z])(right|upper|high|hi|end|stop|max|to)(?![a-z])")


class Unit(NamedTuple):
    """A unit as it was written, its SI unit, and how many of those it is."""

    text: str
    base: str
    size: float


@lru_cache(maxsize=1000)
def unit(text: str) -> Unit | None:
    """The unit that a text is, or None for any other text.

    >>> unit("microvolts")
    Unit(text='microvolts', base='V', size=1e-06)
    """
    text = text.strip()
    symbol = unicodedata.normalize("NFKC", text.replace("Î©", "Ω"))
    symbol = symbol.replace("Âμ", "μ").replace("Μ", "μ")
    if _MISCASED.fullmatch(symbol):
        symbol = symbol[0].lower() + symbol[1].upper()
    if symbol == "%" or _PER_CURRENT.fullmatch(symbol):
        return Unit(text, "%" if symbol == "%" else "1/A", 1.0)
    if ratio := _VOLTS_PER_AMPERE.fullmatch(symbol):
        return Unit(text, "ohm", _size(ratio[1]) / _size(ratio[2]))
    for base, pattern in _UNITS.items():
        if match := pattern.fullmatch(symbol):
            prefix = _SPELLED[match[2].lower()] if match[2] else match[1]
            if prefix == "M" and base not in ("ohm", "setting"):
                return None  # In capitals, milli cannot be told from mega.
            return Unit(text, base, _size(prefix))
    return None


def _size(prefix: str) -> float:
    # Of the units that users type, only the ohm takes every prefix.
    return units.quantity("unit", f"1 {prefix}ohm", "ohm") if prefix else 1.0


def unit_of(name: str) -> Unit | None:
    """The unit in a name such as ``I_sw (µA)``, ``voltage [V]`` or ``Isw_nA``."""
    if has_factor(name):
        return None
    if match := _MISCASED_LETTER.fullmatch(name):
        return unit((match[1] or match[2]).swapcase())
    name = without_temperature(name)
    written = _BRACKETED.findall(name)
    if match := _TRAILING.fullmatch(name):
        stem, separator, last = match.groups()
        # "Sample A" and "range 10 mA" name no unit of the column.
        loose = separator.isspace() and (len(stem.split()) > 2 or re.search(r"\b\d", stem))
        if (trailing := unit(last)) and not loose and _can_follow(stem, trailing):
            written.append(last)
    elif len(name) > 1:
        written.append(name)
    # In "P(I) [1/A]" and "Ic(T) (uA)", a letter in brackets is an argument.
    found = [each for text in written if (each := unit(text))]
    found = [each for each in found if each.base != "setting"] or found
    return found[0] if len(found) == 1 else None


def _can_follow(stem: str, trailing: Unit) -> bool:
    """A single letter is a unit only behind the name of its quantity: "I_s" is no time."""
    named = _named(stem, _ROLES_ABOVE_UNIT) or _named(stem, _ROLES_BELOW_UNIT)
    return len(trailing.text) > 1 or trailing.base == "V" or named == _ROLE_OF_UNIT[trailing.base]


def has_factor(name: str) -> bool:
    """A factor, as in "I x 1e6 (A)", can mean a product or a quotient."""
    return bool(_FACTOR.search(name))


@lru_cache(maxsize=1000)
def role(name: str) -> str:
    """What a column of this name holds, such as "current" or "time"; empty if it does not say."""
    name, written = without_temperature(name), unit_of(name)
    by_unit = _ROLE_OF_UNIT[written.base] if written else ""
    return _named(name, _ROLES_ABOVE_UNIT) or by_unit or _named(name, _ROLES_BELOW_UNIT)


def _named(name: str, roles: dict[str, str]) -> str:
    return next((role for role, words in roles.items() if re.search(words, name, re.I)), "")


def stem(name: str) -> str:
    """A name without the unit in brackets."""
    return name.replace("[", "(").split("(")[0].strip()


def temperature_in(name: str) -> float | None:
    """The kelvins in the name of a column, a sheet or a file, such as ``Isw_30mK`` or ``1p5K``."""
    if len(found := _KELVINS.findall(name)) != 1:
        return None
    return units.quantity(name, re.sub("[,p]", ".", found[0][0]) + found[0][1], "K")


def without_temperature(name: str) -> str:
    if (rest := _KELVINS.sub(" ", name)) == name:
        return name
    return " ".join(re.sub(r"\(\s*\)|@|\bat\b|_(?=\s)", " ", rest).split()).strip("_, ")


def edge_side(name: str) -> int:
    """−1 for the name of a bin's lower edge, 1 for its upper edge, and 0 for its centre."""
    return bool(_UPPER_EDGE.search(name)) - bool(_LOWER_EDGE.search(name))
