import shutil
from pathlib import Path

import pandas as pd
import pytest

SAMPLE = Path(__file__).parents[1] / "inputs/iv_no_header.dat"


def test_a_new_file_runs_only_its_own_fit_and_a_bad_one_is_a_row(empty):
    empty.write("fits: {curves: {kind: iv, files: '*.dat', C: 0}}")
    shutil.copy(SAMPLE, empty / "first $(one).dat")
    assert empty.run().rules == ["fit_data", "gather_fits"]
    (empty / "first $(one).dat").touch()
    assert empty.run().idle
    (empty / "notes.dat").write_text("no numbers here")
    assert empty.run(status=3).rules == ["fit_data", "gather_fits"]
    table = pd.read_parquet(empty / "results/fits.parquet")
    assert list(table["converged"]) == [True, False]
    assert table["critical_current"][0] == pytest.approx(110e-6, rel=1e-3)
    assert "notes.dat" in table["reason"][1]
    assert (empty / "figures/fits/curves/first $(one).dat.pdf").exists()
