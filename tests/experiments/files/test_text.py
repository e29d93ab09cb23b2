import itertools

import numpy as np
import pytest

from phaseslip.errors import InputError
from phaseslip.experiments.files.formats import text
from phaseslip.experiments.files.reading import read_switching_currents

RANDOM = np.random.default_rng(1)
MICROAMPS = np.round(8.1 - 0.08 * RANDOM.gumbel(size=40), 3)
CELLS = [f"{value:.3f}" for value in MICROAMPS]
COUNTS, EDGES = np.histogram(8.1 - 0.08 * RANDOM.gumbel(size=3000), np.linspace(7.3, 8.4, 23))
CENTRES = (EDGES[1:] + EDGES[:-1]) / 2


@pytest.fixture
def read(tmp_path):
    def read(lines, encoding="utf-8", newline="\n", **options):
        path = tmp_path / "data.csv"
        path.write_bytes((newline.join(lines) + newline).encode(encoding))
        return read_switching_currents(path, **options)

    return read


def rows(template):
    return [
        template.format(i=i + 1, t=0.013 * i + 1e-3 * (i % 3), x=x, n=round(1e3 * x), a=1e-6 * x)
        for i, x in enumerate(MICROAMPS)
    ]


def assert_events(data, expected=MICROAMPS):
    assert data.counts is None
    np.testing.assert_allclose(data.currents, 1e-6 * expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("delimiter", "decimal"),
    [(",", "."), (", ", "."), *itertools.product([";", "\t", " ", "    ", " | "], ".,")],
)
def test_every_table_gives_the_same_events(read, delimiter, decimal):
    tables = [
        {"I_sw (µA)": "{x:.3f}"},
        {"index": "{i}", "current [A]": "{a:.3e}"},
        {"time (s)": "{t:.3f}", "Isw_uA": "{x:.3f}"},
        {"I/uA": "-{x:.3f}", "n": "{i}"},
        {"sweep": "{i}", "time [s]": "{t:.3f}", "I_sw (nA)": "{n}"},
        {"stamp": "2024-05-01T10:00:{i:02}", "I (µA)": "{x:.3f}"},
    ]
    titles = [[], ["# sample A, T = 4.2 K", "# ramp 1 mA/s"], ["Switching of junction 3", ""]]
    for table, title, has_header in itertools.product(tables, titles, [True, False]):
        body = [row.replace(".", decimal) for row in rows(delimiter.join(table.values()))]
        header = [delimiter.join(table)] * has_header
        unit = "A" if "current [A]" in table else "nA" if "sweep" in table else "uA"
        lines = [*title, *header, *body[:7], "", *body[7:]]
        assert_events(read(lines, unit=None if has_header else unit))


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(read, encoding, newline):
    assert_events(read(["Probe Ä", "Nr;I_sw (µA)", *rows("{i};{x}")], encoding, newline))


@pytest.mark.parametrize(
    "lines",
    [
        ["# I_sw (uA)", *CELLS],
        ["# index I_sw (uA)", "# cooled overnight", *rows("{i} {x}")],
        ["#,I_sw (uA)", *rows("{i},{x}")],
        [",I_sw (uA)", *rows("{i},{x}")],
        ["Current, µA", *(cell.replace(".", ",") for cell in CELLS)],
        ["Isw in microamps", *CELLS],
        ["Time\tCurrent", "s\tµA", *rows("{t:.3f}\t{x}")],
        ["I_sw (uA)", "---------", *CELLS],
        ["T,4.2", "R,50", "stamp,I_sw (uA)", *rows("10:00:{i:02},{x}")],
        ["2024", "I_sw (uA)", *CELLS],
        ["sep=;", "n;I_sw (uA);", *rows("{i};{x};"), ";;"],
        ['"n","I_sw (uA)"', *(row.replace(".", ",") for row in rows('"{i}","{x}"'))],
        ["sweep number switching current (uA)", *rows("{i} {x}")],
        ["date time I_sw (uA) T (K)", *rows("01.05.2024 10:00:{i:02} {x} 4.2")],
        ["n,I_sw (uA),note", *rows("{i},{x},")[:-1], f"40,{CELLS[-1]},last one"],
        ["I_sw (uA)", *CELLS[:20], "I_sw (uA)", *CELLS[20:]],
        ["I_sw (nA)", *(f"{1e3 * x:,.1f}" for x in MICROAMPS)],
        ["I_sw (uA)", *rows("−{x}")],
        rows("{x} µA"),
        rows("{i} {n} nA"),
    ],
    ids=lambda lines: lines[0],
)
def test_other_forms(read, lines):
    assert_events(read(lines))


def test_sorted_events_are_no_histogram(read):
    order = np.argsort(MICROAMPS)
    lines = ["sweep,I_sw (uA)", *(f"{i},{MICROAMPS[i]}" for i in order)]
    assert_events(read(lines), MICROAMPS[order])


@pytest.mark.parametrize(
    ("header", "template"),
    [
        ("current (uA),counts", "{c:.4f},{n}"),
        ("N;I_sw [uA]", "{n};{c:.4f}"),
        ("bin,current (uA),events", "{i},-{c:.4f},{n}.0"),
        ("left edge (uA),count", "{low:.4f},{n}"),
        ("I_low (uA),I_high (uA),count", "{low:.4f},{high:.4f},{n}"),
        ("bin_left,bin_right,count", "{low:.4f},{high:.4f},{n}"),
        ("", "{c:.4f} {n}"),
        ("", "{i} {c:.4f} {n}"),
    ],
)
def test_histograms(read, header, template):
    body = [
        template.format(i=i, c=CENTRES[i], low=EDGES[i], high=EDGES[i + 1], n=n)
        for i, n in enumerate(COUNTS)
    ]
    data = read([header, *body], unit="uA")
    np.testing.assert_array_equal(data.counts, COUNTS)
    np.testing.assert_allclose(data.currents, 1e-6 * (EDGES if "high" in template else CENTRES))


@pytest.mark.parametrize(
    ("lines", "flag", "options"),
    [
        (["I_sw", *CELLS], "--unit", {"unit": "µA"}),
        (["Sample A", *CELLS], "--unit", {"unit": "µA"}),
        (["# range 10 mA", *CELLS], "--unit", {"unit": "µA"}),
        (["I x 1e6 (A)", *CELLS], "--unit", {"unit": "µA"}),
        (["I_1 (uA),I_2 (uA)", *rows("2.{n},{x}")], "--column", {"column": "i_2"}),
        (rows("2.{n} {x}"), "--column", {"column": 2, "unit": "uA"}),
        (["a,b", *rows("{x:.3f}")], "--unit", {"unit": "uA"}),
        (
            ["a,b", *(cell.replace(".", ",") for cell in CELLS if ".0" not in cell)],
            "--decimal",
            None,
        ),
        (["I (uA)", *CELLS[:9], *rows("-{x}")[9:]], "--polarity", {"polarity": "both"}),
        (
            ["I (uA),P", *(f"{c},{n / 3000}" for c, n in zip(CENTRES, COUNTS, strict=True))],
            "--counts",
            None,
        ),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(read, lines, flag, options):
    with pytest.raises(InputError, match=flag):
        read(lines)
    if options:
        assert_events(read(lines, **options))


def test_a_unit_that_contradicts_the_header_is_refused(read):
    with pytest.raises(InputError, match=r"in µA, but --unit says nA"):
        read(["I_sw (µA)", *CELLS], unit="nA")


def test_one_polarity_is_chosen_with_a_warning(read):
    with pytest.warns(UserWarning, match="9 currents are not negative"):
        data = read(["I (uA)", *CELLS[:9], *rows("-{x}")[9:]], polarity="negative")
    assert_events(data, MICROAMPS[9:])


@pytest.mark.parametrize("position", [0, 1, 20, 40])
@pytest.mark.parametrize(
    "bad", ["8.1x", "nan", "inf", "overload", "#DIV/0!", "8,1", "8.1.2", "1_0"]
)
@pytest.mark.parametrize("template", ["{}", "7;{}", "7 {}"])
@pytest.mark.parametrize("has_header", [True, False])
def test_a_bad_row_is_reported_by_its_line(read, position, bad, template, has_header):
    header = [template.replace("7", "n").format("I (uA)")] * has_header
    body = rows(template.replace("7", "{{i}}").format("{x}"))
    lines = ["# title", "", *header, *body[:position], template.format(bad), *body[position:]]
    line = f"line {position + 3 + has_header},"
    with pytest.raises(InputError, match=f"{line}.*--skip-bad-rows"):
        read(lines, unit="uA")
    with pytest.warns(UserWarning, match=line):
        data = read(lines, unit="uA", skip_bad_rows=True)
    assert_events(data)
    assert line in data.notes[0]


@pytest.mark.parametrize("last", ["Total,324.1", "41,", "41,8,123"])
def test_a_total_or_a_broken_row_is_no_event(read, last):
    with pytest.raises(InputError, match="line 42"):
        read(["n,I (uA)", *rows("{i},{x}"), last])


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([], "no rows of numbers"),
        (["I_sw (uA)"], "no rows of numbers"),
        (["PK\x03\x04"], "not a text file"),
        ([",".join(CELLS * 100)] * 5, "one event on each line"),
    ],
)
def test_unusable_files(read, lines, cause):
    with pytest.raises(InputError, match=cause):
        read(lines)


def test_size_limits(tmp_path, read):
    with (huge := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(text.MOST_BYTES + 1)
    with pytest.raises(InputError, match="limit of 250 MB"):
        read_switching_currents(huge)
    with pytest.raises(InputError, match="limit of 10,000,000 lines"):
        read(["\n" * text.MOST_LINES])
    with pytest.raises(InputError, match="No such file"):
        read_switching_currents(tmp_path / "missing.csv")
