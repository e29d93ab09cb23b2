"""Sets at several temperatures are kept apart, however the file says which is which."""

from itertools import zip_longest

import numpy as np
import pytest

import phaseslip as ps

pytestmark = pytest.mark.filterwarnings("error")

RANDOM = np.random.default_rng(4)
BATHS = (0.05, 0.3, 1.5)
SETS = [
    np.round(9 - 0.4 * T - 0.05 * RANDOM.gumbel(size=n), 4)
    for T, n in zip(BATHS, (60, 50, 40), strict=True)
]


def blocks(title, template="{x}"):
    lines = []
    for T, events in zip(BATHS, SETS, strict=True):
        names = {"T": T, "mK": round(1e3 * T)}
        lines += title.format(**names).splitlines()
        lines += [
            template.format(x=x, read=T * (1 + 1e-3 * RANDOM.normal()), **names) for x in events
        ]
    return lines


WIDE = [",".join(map(str, row)) for row in zip_longest(*SETS, fillvalue="")]
LAYOUTS = {
    "a column": ["T (K),Isw (uA)", *blocks("", "{T},{x}")],
    "a column, in lower case": ["t (k),isw (ua)", *blocks("", "{T},{x}")],
    "a column in mK": ["Isw (uA);T_mxc [mK]", *blocks("", "{x};{mK}")],
    "a thermometer": ["Temperature (K)\tIsw (uA)", *blocks("", "{read:.6f}\t{x}")],
    "units in the cells": ["T,Isw (uA)", *blocks("", "{mK} mK,{x}")],
    "comments": ["# Isw (uA)", *blocks("# T = {mK} mK")],
    "titles": blocks("\nTemperature: {T} K\nIsw (uA)"),
    "bare titles": ["Isw (uA)", *blocks("\n{T} K")],
    "sentences": ["# Isw (uA)", *blocks("# next run at {mK} mK")],
    "bath": ["# Isw (uA)", *blocks("# bath = {T} K")],
    "a column for each": ["Isw 50 mK (uA),Isw 300 mK (uA),Isw 1.5 K (uA)", *WIDE],
    "a row of comments": ["Isw,Isw,Isw", "uA,uA,uA", "50 mK,300 mK,1.5 K", *WIDE],
    "names of variables": ["Isw_50mK_uA,Isw_300mK_uA,Isw_1p5K_uA", *WIDE],
    "a unit in the title": ["Switching current (uA)", "T=0.05K,T=0.3K,T=1.5K", *WIDE],
}


def assert_sets(sets):
    assert [each.bath_temperature for each in sets] == pytest.approx(BATHS, rel=1e-3, abs=0)
    for each, events in zip(sets, SETS, strict=True):
        np.testing.assert_allclose(each.currents, 1e-6 * events)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_temperature_is_a_set(save, layout):
    unit = "uA" if layout == "a unit in the title" else None
    assert_sets(ps.read_switching_sets(save(LAYOUTS[layout]), unit=unit))
    with pytest.raises(ps.InputError, match="several temperatures"):
        ps.read_switching_currents(save(LAYOUTS[layout]), unit=unit)


def test_several_files(save):
    texts = [["Isw (uA)", *map(str, events)] for events in SETS]
    names = ("run_50mK.csv", "run_T0p3K.csv", "run 1.5K.csv")
    assert_sets(ps.read_switching_sets(map(save, texts, names)))
    paths = list(map(save, texts, "abc"))
    assert_sets(ps.read_switching_sets(paths, bath_temperature="50mK,0.3K,1.5 K"))
    with pytest.raises(ps.InputError, match="gives 2 for 3 sets"):
        ps.read_switching_sets(paths, bath_temperature=[1, 2])
    with pytest.raises(ps.InputError, match="given twice"):
        ps.read_switching_sets([*paths, paths[0]])


@pytest.mark.parametrize(
    ("lines", "flag", "options"),
    [
        (["T,Isw (uA)", *blocks("", "{mK},{x}")], "--temperature-unit", {"temperature_unit": "mK"}),
        (["# Isw (uA)", *blocks("# T = {T}")], "--temperature-unit", {"temperature_unit": "K"}),
        (
            blocks("", "{T} {x}"),
            "--temperature-column",
            {"temperature_column": 1, "temperature_unit": "K"},
        ),
        (
            ["T_still (K),T_mxc (K),Isw (uA)", *blocks("", "0.8{mK},{T},{x}")],
            "--temperature-column",
            {"temperature_column": "T_mxc"},
        ),
    ],
)
def test_temperatures_in_doubt_are_never_pooled(save, lines, flag, options):
    with pytest.raises(ps.InputError, match=flag):
        ps.read_switching_sets(save(lines), unit="uA")
    assert_sets(ps.read_switching_sets(save(lines), unit="uA", **options))


def test_one_set_can_be_chosen_or_all_pooled(save):
    path = save(LAYOUTS["a column"])
    one = ps.read_switching_currents(path, only_temperature="300 mK")
    np.testing.assert_allclose(one.currents, 1e-6 * SETS[1])
    pooled = ps.read_switching_currents(path, pool_temperatures=True, ignore_order=True)
    assert (len(pooled.currents), pooled.reading["bath"]) == (150, "pooled, as asked")


def test_a_histogram_for_each_temperature(save):
    edges = np.linspace(8, 9.2, 25)
    counts = [np.histogram(events, edges)[0] for events in SETS]
    rows = [",".join(map(str, row)) for row in zip(edges[1:] - 0.025, *counts, strict=True)]
    sets = ps.read_switching_sets(save(["I (uA),50 mK,300 mK,1.5 K", *rows]))
    assert [each.bath_temperature for each in sets] == list(BATHS)
    np.testing.assert_array_equal([each.counts for each in sets], counts)
