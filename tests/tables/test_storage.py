import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from phaseslip.errors import InputError, PhaseslipError
from phaseslip.tables import storage
from phaseslip.tables.storage import read_table, write_table
from phaseslip.tables.table import Table

FIXTURES = Path(__file__).parents[1] / "fixtures"
FORMATS = pytest.mark.parametrize("suffix", [".parquet", ".csv"])
COLUMNS = {
    "order": np.array([1, 2, 3]),
    "voltage": [0.1 + 0.2, 1e-25, math.nan],
    "fano": np.array([math.inf, 0.0, 1.5, 0.0, 2.0])[::2],
    "error": [1e-9, 3e-9, math.nan],
    "converged": [True, True, False],
    "reason": ["", "NA", 'Θ is "low",\nfor this'],
}
TABLE = Table(COLUMNS, units={"voltage": "V"}, notes={"sidedness": "two-sided"})


def assert_is_the_table(frame):
    pd.testing.assert_frame_equal(frame, pd.DataFrame(COLUMNS), check_exact=True)
    assert frame.attrs["parameters"] == {"Q": 5.0}
    assert frame.attrs["units"] == {"order": "1", "voltage": "V", "fano": "1", "error": "1"}
    assert frame.attrs["notes"] == TABLE.notes
    assert frame.attrs["error"] == 3e-9


@FORMATS
def test_round_trip_and_plain_pandas(tmp_path, suffix):
    path = tmp_path / "new folder" / f"table{suffix}"
    write_table(path, TABLE, {"Q": 5.0})
    assert_is_the_table(read_table(path))
    plain = pd.read_csv(path) if suffix == ".csv" else pd.read_parquet(path)
    assert plain.order.tolist() == [1, 2, 3]


@FORMATS
def test_a_table_of_format_1_still_opens(suffix):
    frame = read_table(FIXTURES / f"format1{suffix}")
    assert_is_the_table(frame)
    assert (frame.attrs["format_version"], frame.attrs["package_version"]) == (1, "0.1.0")


@FORMATS
def test_a_newer_format_is_refused(tmp_path, monkeypatch, suffix):
    with monkeypatch.context() as patch:
        patch.setattr(storage, "FORMAT_VERSION", 99)
        write_table(tmp_path / f"new{suffix}", TABLE, {})
    with pytest.raises(InputError, match=r"table format 99.*upgrade phaseslip"):
        read_table(tmp_path / f"new{suffix}")


@FORMATS
def test_missing_damaged_and_foreign_files(tmp_path, suffix):
    path = tmp_path / f"table{suffix}"
    with pytest.raises(InputError, match="does not exist"):
        read_table(path)
    path.write_bytes(storage.table_bytes(TABLE, {}, suffix)[:90])
    with pytest.raises(InputError, match="damaged"):
        read_table(path)
    getattr(pd.DataFrame(COLUMNS), f"to_{suffix[1:]}")(path)
    with pytest.raises(InputError, match="not a table that phaseslip wrote"):
        read_table(path)


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def fill_the_disk(path, content):
        path.write_text("a part")
        raise OSError(28, "No space left on device")

    write_table(tmp_path / "table.csv", TABLE, {"Q": 5.0})
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(PhaseslipError, match="No space left"):
        write_table(tmp_path / "table.csv", TABLE, {})
    assert_is_the_table(read_table(tmp_path / "table.csv"))
    assert len(list(tmp_path.iterdir())) == 1


def test_writing_does_not_import_pandas(tmp_path):
    script = (
        "import sys; from phaseslip.tables.storage import Table, write_table;"
        "write_table('t.parquet', Table({'a': [1.0], 'b': [True], 'c': ['x']}), {});"
        "assert 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_no_text_in_a_csv_is_a_formula_and_all_of_it_comes_back(tmp_path):
    texts = ["-sin φ", "=1+1", "+x", "@x", "\t=x", "'-x", "'x", "a-b"]
    columns = {"=name": texts, "bias": np.full(len(texts), -0.5)}
    write_table(tmp_path / "t.csv", Table(columns), {})
    plain = pd.read_csv(tmp_path / "t.csv")
    assert not [cell for cell in (*plain, *plain.iloc[:, 0]) if cell.strip()[0] in "=+-@"]
    assert (plain["bias"] == -0.5).all()
    pd.testing.assert_frame_equal(read_table(tmp_path / "t.csv"), pd.DataFrame(columns))
