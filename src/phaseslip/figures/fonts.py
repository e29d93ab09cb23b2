"""Fonts for a user's own text, which may be in any script."""

import warnings
from contextlib import suppress
from operator import attrgetter

import matplotlib as mpl
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font

from phaseslip.errors import ValidityWarning

_REGULAR = "normal", 400


def fonts_for(text: str) -> list[str]:
    """The current families, then such installed ones as have the characters that those lack.

    It warns of characters that no font has, since they are drawn as boxes.
    """
    families = list(mpl.rcParams["font.family"])
    missing = {character for character in text if not character.isspace()}
    for family in families:
        missing -= _held(findfont(FontProperties(family=[family])), missing)
    for font in sorted(fontManager.ttflist, key=attrgetter("name")):
        # Matplotlib's font of last resort has every character, as a box.
        usable = (font.style, font.weight) == _REGULAR and not font.name.startswith("Last")
        if missing and usable and (held := _held(font.fname, missing)):
            families.append(font.name)
            missing -= held
    if missing:
        warnings.warn(
            f"no font that Matplotlib knows has {' '.join(sorted(missing))}, so the figure's title "
            f"{text!r} shows boxes; use another name, or install a font for this script",
            ValidityWarning,
            stacklevel=2,
        )
    return families


def _held(file: str, characters: set[str]) -> set[str]:
    with suppress(OSError, RuntimeError, ValueError):  # such as a font of bitmaps
        font = get_font(file)
        return {character for character in characters if font.get_char_index(ord(character))}
    return set()
