"""What the name of a column says about it."""

import re
import unicodedata

_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "μ": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
_SPELLED = {"milli": "m", "micro": "u", "nano": "n", "pico": "p", "femto": "f"}
_AMPERES = re.compile(rf"(?:([muμnpf]?)|(?i:({'|'.join(_SPELLED)})-?))(?:A|(?i:amp(?:ere)?s?))")
_SHOUTED = {"UA": "uA", "ua": "uA", "μa": "uA", "NA": "nA", "na": "nA", "ma": "mA"}
_BRACKETED = re.compile(r"[(\[]\s*(?:in )?([^()\[\]]*?)\s*[)\]]")
_TRAILING = re.compile(r"(.+?)(\s*[/_,:]\s*|\s+in\s+|[\s.-]+)([^\W\d_]+)")
_CURRENT = re.compile(r"(?i)^i[_ ]?(s|sw\w*|c|b|r|bias|esc\w*|\d+)?\b|^i_|curr|strom|courant")
_OTHER = re.compile(
    r"(?i)(time\w*|zeit|date|t|temp\w*|index|idx|id|no|nr|row|event|sweep|shot|trial|run|sample"
    r"|cycle|v|volt\w*|b|field|flux)([\W_].*)?|#"
)
_COUNTS = re.compile(
    r"(?i)(bin[ _])?(n|counts?|events|freq(uency)?|occurrences|hits|anzahl|hist(ogram)?"
    r"|(n|num|no\.?|number|#)[ _]?(of[ _])?(events|counts|switches|sw))(\s*[(\[].*)?"
)
_LOWER_EDGE = re.compile(r"(?i)(?<![a-z])(left|low(er)?|lo|start|min|from)(?![a-z])")
_UPPER_EDGE = re.compile(r"(?i)(?<![a-z])(right|upper|high|hi|end|stop|max|to)(?![a-z])")


def amperes(unit: str) -> float | None:
    """The size of a unit of current, or None for any other text."""
    unit = unicodedata.normalize("NFKC", unit.strip()).replace("Âμ", "μ").replace("Μ", "μ")
    if not (match := _AMPERES.fullmatch(_SHOUTED.get(unit, unit))):
        return None
    return _PREFIXES[_SPELLED[match[2].lower()] if match[2] else match[1]]


def unit_of(name: str) -> str | None:
    """The unit of current in a name such as ``I_sw (µA)``, ``current [A]`` or ``Isw_nA``."""
    # A factor, as in "I x 1e6 (A)", can mean a product or a quotient.
    if re.search(r"\de[-+]?\d|10\^|[*×]\s*\d", name, re.I):
        return None
    units = [unit for unit in _BRACKETED.findall(name) if amperes(unit)]
    if match := _TRAILING.fullmatch(name):
        stem, separator, unit = match.groups()
        # "Sample A" and "range 10 mA" name no unit of the column.
        loose = separator.isspace() and (len(stem.split()) > 2 or re.search(r"\b\d", stem))
        if amperes(unit) and not loose and (unit != "A" or names_current(stem)):
            units.append(unit)
    elif amperes(name) and name != "A":
        units.append(name)
    return units[0] if len(units) == 1 else None


def names_current(name: str) -> bool:
    return bool(_CURRENT.search(name))


def names_other(name: str) -> bool:
    """Whether the name is that of a time, an index or another quantity that is no current."""
    return bool(_OTHER.fullmatch(name)) and not names_current(name) and not unit_of(name)


def names_counts(name: str) -> bool:
    return bool(_COUNTS.fullmatch(name))


def edge_side(name: str) -> int:
    """−1 for the name of a bin's lower edge, 1 for its upper edge, and 0 for its centre."""
    return bool(_UPPER_EDGE.search(name)) - bool(_LOWER_EDGE.search(name))
