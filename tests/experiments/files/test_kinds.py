"""Events, histograms, densities, S-curves and sweeps are each taken for what they are."""

import itertools

import numpy as np
import pytest

import phaseslip as ps
from phaseslip.experiments.files.formats.table import Column, Table
from phaseslip.experiments.files.switching import repeats

pytestmark = pytest.mark.filterwarnings("error")

RANDOM = np.random.default_rng(3)
EVENTS = np.round(8.7 - 0.08 * RANDOM.gumbel(size=300), 4)
OTHERS = np.round(2.4 + 0.02 * RANDOM.gumbel(size=300), 4)
COUNTS, EDGES = np.histogram(8.7 - 0.08 * RANDOM.gumbel(size=2000), np.linspace(7.9, 8.95, 36))
CENTRES, SHARES = (EDGES[1:] + EDGES[:-1]) / 2, COUNTS / COUNTS.sum()
HEIGHTS = np.linspace(8.3, 9.1, 17)
SWITCHED = RANDOM.binomial(200, 1 - np.exp(-np.exp((HEIGHTS - 8.7) / 0.08)))
AXIS = np.linspace(-1, 1, 300)


def table(header, *columns, form="{:.8g}"):
    rows = [",".join(map(form.format, row)) for row in zip(*columns, strict=True)]
    return [header, *rows] if header else rows


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (table("Ir (uA),Isw (uA)", OTHERS, EVENTS), {}),
        (table("I_retrap (nA),Ic (uA)", 1e3 * OTHERS, EVENTS), {}),
        (table("switching current (uA),retrapping current (uA)", EVENTS, OTHERS), {}),
        (table("Isw (uA),V (mV)", EVENTS, OTHERS), {}),
        (table("B (mT),Isw (uA)", 0 * EVENTS + 0.3, EVENTS), {}),
        (table("B (mT),Isw (uA)", OTHERS, EVENTS), {}),
        (table("Isw+ (uA),Isw- (uA)", EVENTS, -OTHERS), {"polarity": "positive"}),
        (table("Isw+ (uA),Isw- (uA)", OTHERS, -EVENTS), {"polarity": "negative"}),
        (
            table("critical_current,time_UTC", EVENTS, 1688031920 + np.arange(300) // 3, form="{}"),
            {"unit": "uA"},
        ),
        (table("Vmon (mV)", 100 * EVENTS + 3), {"gain": "10 uA/V", "offset": "3 mV"}),
        (table("Vmon (V)", EVENTS / 10 + 0.02), {"gain": "100 kohm", "offset": "0.2 uA"}),
        (table("shot,t_sw (ms)", range(300), EVENTS), {"gain": "1 mA/s"}),
        (["Isw (uA)", ",".join(map(str, EVENTS))], {}),
        ([" ".join(map("{:.40f}".format, EVENTS))], {"unit": "uA"}),
        (["Isw (uA),note", f'{EVENTS[0]},"lid open,\nthen shut"', *table("", EVENTS[1:])], {}),
        (['"cooled overnight,', 'shield on"', *table("Isw (uA)", EVENTS)], {}),
    ],
)
def test_the_switching_currents_are_found(save, lines, options):
    data = ps.read_switching_currents(save(lines), **options)
    np.testing.assert_allclose(data.currents, 1e-6 * EVENTS)


@pytest.mark.parametrize("empty", ["", ",", ",fine"])
@pytest.mark.parametrize("row", [0, 150, 299])
def test_a_quoted_note_may_run_over_several_lines(save, row, empty):
    lines = [f"{event}{empty}" for event in EVENTS]
    lines[row] = f'{EVENTS[row]},"a ""jump"",\n\nat 10:30"'
    data = ps.read_switching_currents(save(["Isw (uA),note", *lines]))
    np.testing.assert_allclose(data.currents, 1e-6 * EVENTS)


@pytest.mark.parametrize("first", ["about 8.69", "8.69?", "~8.69", "8.69 (lid open)"])
def test_a_spoilt_first_event_is_not_taken_for_a_title(save, first):
    with pytest.raises(ps.InputError, match="line 2,"):
        ps.read_switching_currents(save(["Isw (uA)", first, *map(str, EVENTS)]))


@pytest.mark.parametrize("junk", ["NaN", "-inf", "", "overload", "#N/A", "---", "not measured"])
@pytest.mark.parametrize("delimiter", [",", "\t", " "])
@pytest.mark.parametrize("header", [[], ["Isw,a,b"], ["# Isw,a,b"]])
def test_gaps_in_other_columns_lose_no_event(save, junk, delimiter, header):
    for gaps, template in itertools.product([1, 2, 8, 25], ["{0},{1},{1}", "{0},{1},3.5"]):
        rows = [
            template.format(x, junk if n < gaps else OTHERS[n]) for n, x in enumerate(EVENTS[:40])
        ]
        path = save([row.replace(",", delimiter) for row in header + rows])
        try:
            assert len(ps.read_switching_currents(path, column=1, unit="uA").currents) == 40
        except ps.InputError:
            # Between blanks, a cell of no word or of two shifts the others.
            if delimiter != " " or len(junk.split()) == 1:
                raise


FRAUNHOFER = 9 * np.abs(np.sinc(3 * AXIS)) + 0.1 + 0.02 * RANDOM.normal(size=300)
SHUFFLED = RANDOM.permutation(300)
SWEEPS = {
    "I-V": table("I (uA),V (uV)", 10 * AXIS, 20 * AXIS**3),
    "I-V, voltage-biased": table("V (mV),I (uA)", AXIS + 1, 9 + AXIS**3 + 0.05 * EVENTS),
    "I-V without names": table("", 20 * AXIS**3 + EVENTS, 10 * AXIS),
    "I-V, short": table("I (uA),V (uV)", range(1, 9), [0, 0, 0, 0, 3, 4.5, 5.7, 7]),
    "I-V, a loop": table("I (uA),V (uV)", 10 * np.sin(9 * AXIS), 20 * np.sin(9 * AXIS) ** 3),
    "dV/dI": table("I (uA),dV/dI (ohm)", 10 + 10 * AXIS, 2 + np.exp(-30 * AXIS**2)),
    "dV/dI without names": table("", 10 + 10 * AXIS, 2 * (AXIS > 0) + 5 * np.exp(-90 * AXIS**2)),
    "Ic(B)": table("B (mT),Ic (uA)", AXIS, FRAUNHOFER),
    "Ic(B) without names": table("", AXIS, FRAUNHOFER),
    "Ic(B), shuffled": table("field,Ic", AXIS[SHUFFLED], FRAUNHOFER[SHUFFLED]),
    "Ic(B), coarse": table("B (mT),Ic (uA)", AXIS[::25], FRAUNHOFER[::25]),
    "Ic(B), the currents alone": table("Ic (uA)", FRAUNHOFER),
    "Ic(B), noisy": table("y_field,Ic (uA)", AXIS, EVENTS + 0.15 * np.cos(9 * AXIS)),
    "Ic(coil)": table("Icoil (mA),Ic (uA)", AXIS, FRAUNHOFER),
    "Ic(gate)": table(
        "Vg (V),Isw (uA)", np.repeat(range(10), 30), EVENTS + np.repeat(range(10), 30)
    ),
    "Ic(T)": table("T (K),Ic (uA)", 3 + 2 * AXIS, 9 - AXIS**2 - 2 * AXIS),
}


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep_is_refused(save, name):
    with pytest.raises(ps.InputError, match=r"sweep|swept|fit-iv"):
        ps.read_switching_currents(save(SWEEPS[name]), unit="uA")


def test_the_test_of_order_can_be_overruled(save):
    data = ps.read_switching_currents(save(table("Ic (uA)", FRAUNHOFER)), ignore_order=True)
    assert len(data.currents) == 300


def test_a_drift_draws_a_warning(save):
    with pytest.warns(UserWarning, match="drift"):
        ps.read_switching_currents(save(table("Isw (uA)", EVENTS + 0.15 * AXIS)))


@pytest.mark.parametrize("step", [1e-5, 0.1])
@pytest.mark.parametrize("size", [5, 10, 30, 300])
def test_independent_events_pass_the_test_of_order(size, step):
    random = np.random.default_rng(size)
    for _ in range(100):
        column = Column(
            0, "", None, step * np.round((8.7 - 0.08 * random.gumbel(size=size)) / step)
        )
        order, _ = repeats.check(Table([column], np.arange(size)), column)
        assert order != "drifting"


@pytest.mark.parametrize(
    "lines",
    [
        table("Isw (uA),P (1/uA)", CENTRES, SHARES / 0.03, form="{:.4g}"),
        table("Isw (uA),P (1/A)", CENTRES, 1e6 * SHARES / 0.03, form="{:.3e}"),
        table("Isw (uA),probability", CENTRES, SHARES),
        table("Isw (uA),counts (%)", CENTRES, 100 * SHARES),
        table("Isw (uA),normalized counts", CENTRES, COUNTS / COUNTS.max()),
        table("", CENTRES, 1e6 * SHARES / 0.03, form="{:.3e}"),
    ],
)
def test_a_density_asks_for_the_number_of_events(save, lines):
    with pytest.raises(ps.InputError, match=r"column 2.* is a density.*--events"):
        ps.read_switching_currents(save(lines), unit="uA")
    data = ps.read_switching_currents(save(lines), unit="uA", events=COUNTS.sum())
    np.testing.assert_allclose(data.counts, COUNTS, rtol=1e-3)


def test_a_coarse_histogram_without_names_is_not_taken_for_events(save):
    path = save(table("", np.linspace(8.4, 8.9, 6), [4, 5, 4, 12, 6, 9]))
    with pytest.raises(ps.InputError, match="--counts"):
        ps.read_switching_currents(path, unit="uA")


def test_a_cumulative_distribution_becomes_a_histogram(save):
    lines = table("I (uA),CDF", EDGES, np.append(0, np.cumsum(SHARES)))
    data = ps.read_switching_currents(save(lines), events=COUNTS.sum())
    np.testing.assert_allclose(data.counts, COUNTS)
    np.testing.assert_allclose(data.currents, 1e-6 * EDGES)


SHOTS = np.concatenate([np.arange(200) < switched for switched in SWITCHED]).astype(int)


@pytest.mark.parametrize(
    ("lines", "pulses"),
    [
        (table("pulse (uA),switched", HEIGHTS, SWITCHED), 200),
        (table("I (uA),counts", HEIGHTS, SWITCHED), 200),
        (table("I (uA),Psw", HEIGHTS, SWITCHED / 200), 200),
        (table("I (uA),switching probability (%)", HEIGHTS, SWITCHED / 2), 200),
        (table("", HEIGHTS, SWITCHED / 200), 200),
        (table("I (uA),switched,pulses", HEIGHTS, SWITCHED, [200] * 17), None),
        (table("I (uA),switched", np.repeat(HEIGHTS, 200), SHOTS), None),
    ],
)
def test_an_s_curve_asks_for_its_pulses(save, lines, pulses):
    with pytest.raises(ps.InputError, match=r"S-curve.*--pulse-length"):
        ps.read_switching_currents(save(lines), unit="uA")
    data = ps.read_switching_currents(save(lines), unit="uA", pulses=pulses, pulse_length="2 us")
    np.testing.assert_allclose(data.currents, 1e-6 * HEIGHTS)
    np.testing.assert_allclose(data.switched, SWITCHED)
    assert (set(data.pulses), data.pulse_length) == ({200}, 2e-6)


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (
            table("I (uA),n", HEIGHTS, SWITCHED),
            {"pulses": 100, "pulse_length": 1},
            "correct --pulses",
        ),
        (table("I (uA),counts", CENTRES, COUNTS), {"events": 5}, "leave out --events"),
        (table("Isw (uA)", EVENTS), {"pulses": 9}, "for an S-curve"),
        (table("Isw (uA)", EVENTS), {"gain": "10 uA/V"}, "leave out --gain"),
        (table("Isw (V)", EVENTS), {"unit": "uA"}, "in V, which --unit uA cannot overrule"),
        (table("Isw (mK)", EVENTS), {"unit": "uA"}, "cannot overrule"),
        (table("Isw (a.u.)", EVENTS), {}, "--unit"),
        (table("Ir (uA)", OTHERS), {}, "retrapping"),
        (table("Isw (V)", EVENTS), {"gain": "10 uA/furlong"}, "gain must be"),
    ],
)
def test_a_flag_that_contradicts_the_file_is_refused(save, lines, options, message):
    with pytest.raises(ps.InputError, match=message):
        ps.read_switching_currents(save(lines), **options)
