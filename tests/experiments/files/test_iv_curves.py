"""One curve, written in the layouts of instruments and programs, must come back as it was."""

import numpy as np
import pytest

import phaseslip as ps

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*are incomplete")

RANDOM = np.random.default_rng(2)
STEPS = np.r_[0:40, 40:-40:-1, -40:1]
CURRENT, TIME = 0.5e-6 * STEPS, 0.01 * np.arange(len(STEPS))


def voltage_of(current, noise=3e-7):
    mean = 2 * np.sign(current) * np.sqrt(np.maximum(current**2 - 1e-10, 0))
    return mean + noise * RANDOM.normal(size=len(current))


VOLTAGE = voltage_of(CURRENT)
SCOPE = {"current_gain": "100 uA/V", "voltage_gain": 1e4}
SI = {"current_unit": "A", "voltage_unit": "V"}


def rows(template, current=CURRENT, voltage=VOLTAGE):
    """`x` and `y` are the bias and the voltage as an oscilloscope sees them."""
    return [
        template.format(
            n=n, t=0.01 * n, ms=10 * n, i=i, v=v, uA=1e6 * i, mV=1e3 * v, x=1e4 * i, y=1e4 * v, r=r
        )
        for n, (i, v, r) in enumerate(
            zip(current, voltage, RANDOM.random(len(current)), strict=True)
        )
    ]


def beside(settings, body, blank):
    return [(settings[n] if n < len(settings) else blank) + row for n, row in enumerate(body)]


def assert_curve(data, current=CURRENT, voltage=VOLTAGE):
    np.testing.assert_allclose(data.current, current, rtol=1e-5, atol=1e-15)
    np.testing.assert_allclose(data.voltage, voltage, rtol=1e-5)


TEKTRONIX = ["Record Length,1.61e+02,", "Sample Interval,1e-02,", "Trigger Point,8e+01,", ",,"]
TEKTRONIX += ["Source,CH1,", "Vertical Units,V,", "Vertical Scale,1e-01,", "Horizontal Units,s,"]
LVM = ["LabVIEW Measurement\t", "Separator\tTab", "Decimal_Separator\t,", "***End_of_Header***\t"]
LVM += ["Channels\t2\t\t", "Samples\t161\t161\t", "Y_Unit_Label\tAmps\tVolts\t"]
LVM += ["X_Dimension\tTime\tTime\t", "X0\t0,0E+0\t0,0E+0\t", "Delta_X\t0,01\t0,01\t"]
LVM += ["***End_of_Header***\t\t\t", "X_Value\tUntitled\tUntitled 1\tComment"]
SETTINGS = ["Mode{String}=DC", "T1{Double}=3.003", "Panel{Array}=[{'T':2.9},{'Ic':1.7E-6}]"]
SCOPES = {
    "settings beside the rows": beside(TEKTRONIX, rows(",{t:.2f},{y:.6g},{x:.6g},"), ",,"),
    "settings above": [
        *["Model,DPO2024", "Horizontal Units,S", "Sample Interval,0.01", "Record Length,161"],
        *["Vertical Units,V,V", "Vertical Scale,0.1,0.05", "Label,,", "TIME,CH1,CH2"],
        *rows("{t:.2f},{y:.6g},{x:.6g}"),
    ],
    "numbered channels": ["x-axis,1,2", "second,Volt,Volt", *rows("{t:+.3E},{y:+.6E},{x:+.6E}")],
    "unfilled ends": [
        *["x-axis,1,2", "second,Volt,Volt", "-2.0E-02,,", "-1.0E-02,,"],
        *rows("{t:+.3E},{y:+.6E},{x:+.6E}"),
        "+1.61E+00,,",
    ],
    "time base in the header": [
        *["X,CH1,CH2,Start,Increment,", "Sequence,VOLT,VOLT,-6.000000e-01,1.000000e-02"],
        *rows("{n},{y:.6e},{x:.6e},"),
    ],
    "no name for the time": [",CH2,CH4", "Second,Volt,Volt", *rows("{t:.2e},{y:.6e},{x:.6e}, ")],
    "units in brackets": [
        *["Time,Channel A,Channel B", "(ms),(V),(V)", ""],
        *rows("{ms},{x:.6g},{y:.6g}"),
    ],
    "comments": [
        *["#Oscilloscope Acquisition", "#Sample rate: 100Hz", "#Channel 1: Range: 500 mV/div", ""],
        "Time (s),Channel 1 (V),Channel 2 (V)",
        *rows("{t:.2f},{y:.6g},{x:.6g}"),
    ],
    "no header": rows("{t:.2f} {y:.6g} {x:.6g}"),
    "a time for each channel": [
        "Time (s),CH1 (V),,Time (s),CH2 (V)",
        *rows("{t:.2f},{y:.6g},,{t:.2f},{x:.6g}"),
    ],
}
NAMED = {
    "index": [",I (uA),V (mV)", *rows("{n},{uA},{mV}")],
    "German": ["Zeit t / s;Spannung U_A1 / mV;Strom I_B1 / µA"]
    + [row.replace(".", ",") for row in rows("{t:.2f};{mV:.6g};{uA:.6g}")],
    "capitals": ["TIME [S],CURRENT [A],VOLTAGE [V]", *rows("{t},{i},{v}")],
    "Fortran": ["I(A) V(V)", *(row.replace("E", "D") for row in rows("{i:.6E} {v:.6E}"))],
    "two decimal marks": [
        "I (A);V (mV)",
        *(
            f"{i:.4e};" + f"{1e3 * v:.12f}".replace(".", ",")
            for i, v in zip(CURRENT, VOLTAGE, strict=True)
        ),
    ],
    "LabVIEW": LVM + [row.replace(".", ",") for row in rows("{t:.6f}\t{i:.6E}\t{v:.6E}")],
    "procedure": [
        *["#Procedure: <IV>", "#Parameters:", "#\tMaximum Current: 2e-05 A", "#\tDelay: 10 ms"],
        *["#Data:", "Current (A),Voltage (V),Voltage Std (V),Resistance (ohm)"],
        *rows("{i},{v},{r},{r}"),
    ],
    "labels under names": [
        *["# source_current\tdmm_volt", '# "Current (A)"\t"Voltage (V)"', "# 161"],
        *rows("{i}\t{v}"),
    ],
    "cryostat": [
        *["[Header]", "TITLE,junction 3", "INFO,4.2,SAMPLE_MASS", "[Data]"],
        "Comment,Time Stamp (sec),Temperature (K),Field (Oe),Status,Current (mA),Voltage (V)",
        *rows(",{t},4.20{n},{r},4449,{uA}e-3,{v}"),
    ],
    "units in columns": [
        *["Style,Standard", "Append Mode,1", "Fill Mode,1", "Capacity,100000", "Count,161"],
        "Index,Reading,Unit,Range Digits,Math,Value,Unit,Digits,Output,Relative Time",
        *rows("{n},{v},Volt DC,0.02,F,{i},Amp DC,0.0001,T,{t}"),
    ],
    "set and measured": ["I_set (uA),I_meas (A),V (V)", *rows("{uA:.0f},{i},{v}")],
    "a fit beside": ["I (A),V (V),V_fit (V)", *rows("{i},{v},{i}")],
    "a gate at rest": ["Vg (V),Ibias (A),Vxx (V)", *rows("1.5,{i},{v}")],
    "more names than columns": ["time (s)\tcurrent (A)\tvoltage (V)", *rows("{i}\t{v}")],
    "names left over": ["I (A)\tV (V)\tT (K)\tB (T)", *rows("{i}\t{v}")],
    "one row for each": [
        "I (uA)," + ",".join(rows("{uA:.6g}")),
        "V (mV)," + ",".join(rows("{mV:.6g}")),
    ],
}
WITHOUT_UNITS = {
    "V, I": rows("{v:.6e}\t {i:.6e}"),
    "I, V, t": rows("{i},{v},{t}"),
    "two rows": [" ".join(rows("{i:.18e}")), " ".join(rows("{v:.18e}"))],
    "names": ["Voltage Current", *rows("{v} {i}")],
    "settings in the first column": [
        "TDI Format 1.5\tVoltage\tCurrent\tDifferential Conductance\tFitted Voltage Data",
        *beside(54 * SETTINGS, rows("\t{v:.6E}\t{i:.6E}\t{r}\t{i}"), ""),
        *(f"{setting}\t" for setting in 70 * SETTINGS),
    ],
}


@pytest.mark.parametrize("layout", SCOPES)
def test_oscilloscopes(save, layout):
    units = {"voltage_unit": "V"} if layout in ("no header", "settings beside the rows") else {}
    assert_curve(ps.read_iv_curve(save(SCOPES[layout]), **SCOPE, **units))


@pytest.mark.parametrize("layout", NAMED)
def test_files_that_need_no_flag(save, layout):
    assert_curve(ps.read_iv_curve(save(NAMED[layout])))


@pytest.mark.parametrize("layout", WITHOUT_UNITS)
def test_si_units_are_assumed_aloud(save, layout):
    assert_curve(ps.read_iv_curve(save(WITHOUT_UNITS[layout]), **SI))
    with pytest.warns(UserWarning, match="has no unit and was taken"):
        assert_curve(ps.read_iv_curve(save(WITHOUT_UNITS[layout])))


SWEEPS = {
    "one way": np.linspace(-20e-6, 20e-6, 200),
    "down": np.linspace(20e-6, 0, 60),
    "outwards twice": np.r_[np.linspace(0, 20e-6, 80), np.linspace(0, -20e-6, 80)],
    "from the middle, cut short": np.roll(CURRENT, 25)[:120],
    "a sine, five times": 20e-6 * np.sin(np.linspace(0, 31, 1500)),
    "finer at the knee": np.r_[0:8:1.0, 8:12:0.05, 12:21:1.0] * 1e-6,
    "far above the critical current": np.linspace(-200e-6, 200e-6, 400),
}


@pytest.mark.parametrize("template", ["{i} {v}", "{v} {i}"])
@pytest.mark.parametrize("sweep", SWEEPS)
def test_the_bias_is_known_by_its_shape_despite_faults(save, sweep, template):
    current = SWEEPS[sweep]
    voltage = np.minimum(voltage_of(current), 1.6 * current.max()) + 20e-6
    voltage[[7, 31]] += 3e-4
    data = ps.read_iv_curve(save(rows(template, current, voltage)), **SI)
    assert_curve(data, current, voltage)


def test_two_branches_side_by_side_are_one_curve(save):
    up, down = SWEEPS["one way"], SWEEPS["one way"][::-1][:150]
    current = np.r_[up, down]
    voltage = voltage_of(current)
    cells = rows("{i},{v}", current, voltage)
    body = [f"{a},{b}" for a, b in zip(cells[:200], [*cells[200:], *[","] * 50], strict=True)]
    data = ps.read_iv_curve(save(["I_up (A),V_up (V),I_down (A),V_down (V)", *body]))
    assert_curve(data, current, voltage)


@pytest.mark.parametrize(
    ("header", "options", "factor"),
    [
        ("I (A),dV/dI (kΩ)", {}, 1e3),
        ("I (A),Rd [Ohm]", {}, 1),
        ("I (A),dV/dI (V/A)", {}, 1),
        ("I (A),dV/dI (mV/uA)", {}, 1e3),
        ("I (A),X (V)", {"resistance_column": "X", "voltage_gain": "100 ohm/V"}, 100),
    ],
)
def test_differential_resistance(save, header, options, factor):
    slope = 1 + np.exp(-((np.abs(STEPS) - 20) ** 2) / 9)
    data = ps.read_iv_curve(save([header, *rows("{i},{v}", voltage=slope)]), **options)
    assert data.voltage is None
    np.testing.assert_allclose(data.differential_resistance, factor * slope)


@pytest.mark.parametrize("gain", ["100 uA/V", "10 V/mA", "10 kohm", "0.1 mA / V"])
def test_a_gain_may_be_written_either_way_up(save, gain):
    path = save(["CH1 (V),CH2 (V)", *rows("{y},{x}")])
    assert_curve(ps.read_iv_curve(path, current_gain=gain, voltage_gain="1e4"))


def test_the_time_is_read_in_seconds(save):
    for layout in ("units in brackets", "numbered channels"):
        np.testing.assert_allclose(
            ps.read_iv_curve(save(SCOPES[layout]), **SCOPE).time[:2] @ [-1, 1], 0.01
        )
    np.testing.assert_allclose(ps.read_iv_curve(save(NAMED["capitals"])).time, TIME)


def test_two_branches_may_share_their_bias(save):
    current = SWEEPS["one way"]
    up, down = voltage_of(current), voltage_of(current)
    body = [f"{row},{v}" for row, v in zip(rows("{i},{v}", current, up), down, strict=True)]
    data = ps.read_iv_curve(save(["I (A),Vup (V),Vdown (V)", *body]))
    assert_curve(data, np.r_[current, current[::-1]], np.r_[up, down[::-1]])


def test_a_drifting_field_draws_a_warning(save):
    with pytest.warns(UserWarning, match="drifts between 0 and 1.6"):
        assert_curve(ps.read_iv_curve(save(["B (mT),I (A),V (V)", *rows("{t:.1f},{i},{v}")])))


def test_swapped_leads_are_put_right_aloud(save):
    with pytest.warns(UserWarning, match="sign was reversed"):
        assert_curve(ps.read_iv_curve(save(["I (A),V (V)", *rows("{i},{v}", voltage=-VOLTAGE)])))


def test_a_file_that_ends_within_a_number_loses_that_row(tmp_path):
    (path := tmp_path / "cut.dat").write_text(
        "\n".join(["I(A) V(V)", *rows("{i:.6e} {v:.6e}")])[:-1]
    )
    with pytest.warns(UserWarning, match="from line 162 on are incomplete"):
        assert_curve(ps.read_iv_curve(path), CURRENT[:-1], VOLTAGE[:-1])


GOOD = rows("{i},{v}")


@pytest.mark.parametrize(
    ("lines", "message", "options"),
    [
        (rows("{uA} {v}"), "column 1 .*--current-unit", {**SI, "current_unit": "uA"}),
        (["CH1 (V),CH2 (V)", *rows("{y},{x}")], "column 2 .*--current-gain", SCOPE),
        (
            ["I (A),V1 (V),V2 (V)", *rows("{i},{v},{r}")],
            "--voltage-column",
            {"voltage_column": "V1"},
        ),
        (
            ["I (A),V x1e4", *rows("{i},{y}")],
            "--voltage-",
            {"voltage_unit": "V", "voltage_gain": 1e4},
        ),
        (["I (A),V (V)", *GOOD[:9], "1e-6,9.9e37", *GOOD[9:]], "line 11.*--skip-bad-rows", None),
        (["I (A),dI/dV (S)", *rows("{i},{r}")], "--resistance-column", None),
        (
            ["T (K),I (A),V (V)", *rows("1.0,{i},{r}"), *rows("2.0,{i},{v}")],
            "1 K, 2 K.*--only-temperature",
            {"only_temperature": "2 K"},
        ),
        (["B (mT),I (A),V (V)", *rows("0,{i},{v}"), *rows("1,{i},{v}")], "not one curve", None),
        (
            ["Isw (uA),V (V)", *rows("8.{r:.0f}{n},{r}", np.zeros(99), np.zeros(99))],
            "fit-switching",
            None,
        ),
    ],
)
def test_a_refusal_names_the_flag_that_settles_it(save, lines, message, options):
    with pytest.raises(ps.InputError, match=message):
        ps.read_iv_curve(save(lines))
    if options:
        assert_curve(ps.read_iv_curve(save(lines), **options))
