"""Workbooks and files of arrays."""

import gzip
import sys

import h5py
import numpy as np
import openpyxl
import pytest
from scipy.io import netcdf_file, savemat

import phaseslip as ps
from phaseslip.experiments.files.formats import text

pytestmark = pytest.mark.filterwarnings("error")

RANDOM = np.random.default_rng(5)
EVENTS = 1e-6 * (8.7 - 0.08 * RANDOM.gumbel(size=100))
CURRENT = np.linspace(-2e-5, 2e-5, 81)
VOLTAGE = np.sign(CURRENT) * np.sqrt(np.maximum(CURRENT**2 - 1e-10, 0)) + 1e-7 * RANDOM.random(81)


def xlsx(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(path)


def hdf5(path, arrays, **options):
    with h5py.File(path, "w", **options) as file:
        for name, values in arrays.items():
            file.create_dataset(name, data=values, compression="gzip")


def matlab_73(path, arrays):
    hdf5(path, {name: values[None] for name, values in arrays.items()}, userblock_size=512)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def netcdf(path, arrays):
    with netcdf_file(path, "w") as file:
        for name, values in arrays.items():
            file.createDimension(f"{name}_row", len(values))
            file.createVariable(name, "d", [f"{name}_row"])[:] = values


def gzipped(path, arrays):
    with gzip.open(path, "wt") as file:
        np.savetxt(file, np.transpose(list(arrays.values())), header=" ".join(arrays))


WRITERS = {
    "a.npz": lambda path, arrays: np.savez_compressed(path, **arrays),
    "a.npy": lambda path, arrays: np.save(
        path, np.rec.fromarrays(arrays.values(), names=list(arrays))
    ),
    "a.mat": lambda path, arrays: savemat(
        path, arrays | {"note": "cold", "gain": 1}, do_compression=True
    ),
    "struct.mat": lambda path, arrays: savemat(path, {"run": arrays}),
    "v73.mat": matlab_73,
    "a.h5": lambda path, arrays: hdf5(path, {f"entry/data/{k}": v for k, v in arrays.items()}),
    "a.nc": netcdf,
    "a.xlsx": lambda path, arrays: xlsx(
        path, about=[["cooled on", 3, "May"]], data=[arrays, *zip(*arrays.values(), strict=True)]
    ),
    "a.txt.gz": gzipped,
}


@pytest.mark.parametrize("name", WRITERS)
def test_both_kinds_of_data_in_each_format(tmp_path, name):
    WRITERS[name](path := tmp_path / name, {"Isw": EVENTS})
    np.testing.assert_allclose(ps.read_switching_currents(path, unit="A").currents, EVENTS)
    WRITERS[name](path, {"V_mV": 1e3 * VOLTAGE, "I_uA": 1e6 * CURRENT})
    curve = ps.read_iv_curve(path)
    np.testing.assert_allclose([curve.current, curve.voltage], [CURRENT, VOLTAGE])


@pytest.mark.parametrize("name", WRITERS)
def test_a_damaged_file_gets_a_message(tmp_path, name):
    WRITERS[name](path := tmp_path / name, {"Isw": EVENTS})
    path.write_bytes(path.read_bytes()[:-300])
    with pytest.raises(ps.InputError, match="damaged"):
        ps.read_switching_currents(path, unit="A")


@pytest.mark.parametrize("matrix", [np.c_[VOLTAGE, CURRENT], np.c_[CURRENT, VOLTAGE].T])
def test_a_matrix_lies_either_way(tmp_path, matrix):
    np.save(path := tmp_path / "iv.npy", matrix)
    curve = ps.read_iv_curve(path, current_unit="A", voltage_unit="V")
    np.testing.assert_array_equal([curve.current, curve.voltage], [CURRENT, VOLTAGE])


def test_datasets_are_chosen_by_name_and_bring_their_units(tmp_path):
    hdf5(path := tmp_path / "a.h5", {"a/isw": 1e9 * EVENTS, "b/x": CURRENT, "b/y": VOLTAGE})
    with h5py.File(path, "r+") as file:
        for name, unit in {"a/isw": "nA", "b/x": "A", "b/y": "V"}.items():
            file[name].attrs["units"] = unit
    with pytest.raises(ps.InputError, match=r"'a/isw' \(100,\).*--dataset"):
        ps.read_switching_currents(path)
    with pytest.raises(ps.InputError, match="names no array"):
        ps.read_switching_currents(path, dataset="c")
    data = ps.read_switching_currents(path, dataset="/a/isw")
    np.testing.assert_allclose(data.currents, EVENTS)
    assert data.reading["format"] == "HDF5, 'a/isw'"
    for dataset in ("b", "x,y"):
        np.testing.assert_array_equal(ps.read_iv_curve(path, dataset=dataset).voltage, VOLTAGE)


def test_a_dataset_brings_its_coordinates(tmp_path):
    hdf5(path := tmp_path / "a.nc", {"bias_A": CURRENT, "V1_V": VOLTAGE, "V2_V": 2 * VOLTAGE})
    with h5py.File(path, "r+") as file:
        file["bias_A"].make_scale()
        file["V2_V"].dims[0].attach_scale(file["bias_A"])
        file["bias_A"].attrs["units"] = "A"
    curve = ps.read_iv_curve(path, dataset="V2_V")
    np.testing.assert_array_equal([curve.current, curve.voltage], [CURRENT, 2 * VOLTAGE])


@pytest.mark.parametrize("name", ["a.npz", "a.mat", "a.h5"])
def test_a_matrix_has_a_set_for_each_temperature(tmp_path, name):
    matrix = EVENTS.reshape(2, 50)
    WRITERS[name](path := tmp_path / name, {"T_mK": np.array([30, 500]), "Isw_uA": 1e6 * matrix})
    sets = ps.read_switching_sets(path)
    assert [each.bath_temperature for each in sets] == [0.03, 0.5]
    np.testing.assert_allclose([each.currents for each in sets], matrix)


def test_the_unit_of_a_dataset_cannot_be_overruled(tmp_path):
    hdf5(path := tmp_path / "a.h5", {"isw": EVENTS})
    with h5py.File(path, "r+") as file:
        file["isw"].attrs["unit"] = "V"
    with pytest.raises(ps.InputError, match="cannot overrule"):
        ps.read_switching_currents(path, unit="A")


def test_a_histogram_as_numpy_gives_it(tmp_path):
    counts, edges = np.histogram(EVENTS)
    np.savez(path := tmp_path / "a.npz", counts=counts, edges=edges)
    data = ps.read_switching_currents(path, unit="A")
    np.testing.assert_array_equal(np.r_[data.counts, data.currents], np.r_[counts, edges])


def test_sheets_are_chosen_by_name_or_are_temperatures(tmp_path):
    first, second = ([["Isw (A)"], *zip(part)] for part in (EVENTS[:60], EVENTS[60:]))
    xlsx(path := tmp_path / "a.xlsx", one=first, two=second)
    with pytest.raises(ps.InputError, match="'one', 'two' with --dataset"):
        ps.read_switching_currents(path)
    assert len(ps.read_switching_currents(path, dataset="two").currents) == 40
    xlsx(path, **{"30 mK": first, "1.5 K": second})
    sets = ps.read_switching_sets(path)
    assert [(each.bath_temperature, len(each.currents)) for each in sets] == [(0.03, 60), (1.5, 40)]


class Trap:
    def __reduce__(self):
        return pytest.fail, ("the file was unpickled",)


@pytest.mark.parametrize("name", ["a.npy", "a.npz"])
def test_nothing_is_unpickled(tmp_path, name):
    (np.save if name == "a.npy" else np.savez)(tmp_path / name, np.array([Trap(), Trap()]))
    with pytest.raises(ps.InputError, match="pickled"):
        ps.read_switching_currents(tmp_path / name, unit="A")


@pytest.mark.parametrize("name", ["a.npz", "a.mat", "a.h5", "a.xlsx", "a.txt.gz"])
def test_the_limit_holds_after_unpacking(tmp_path, monkeypatch, name):
    WRITERS[name](path := tmp_path / name, {"Isw": np.full(5000, 1.2345678e-6)})
    monkeypatch.setattr(text, "MOST_BYTES", 39_000)
    assert path.stat().st_size < text.MOST_BYTES
    with pytest.raises(ps.InputError, match="unpacked, it is larger than the limit"):
        ps.read_switching_currents(path, unit="A")


def test_a_vast_empty_dataset_is_refused_unread(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file.create_dataset("isw", (10**12,), float, chunks=(1000,))
    with pytest.raises(ps.InputError, match="limit of 250 MB"):
        ps.read_switching_currents(path, unit="A")


def test_links_to_other_files_are_not_followed(tmp_path):
    hdf5(tmp_path / "other.h5", {"isw": EVENTS})
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["isw"] = h5py.ExternalLink(tmp_path / "other.h5", "isw")
    with pytest.raises(ps.InputError, match="no array"):
        ps.read_switching_currents(path, unit="A")


@pytest.mark.parametrize(("name", "module"), [("a.h5", "h5py"), ("a.xlsx", "openpyxl")])
def test_a_missing_reader_names_the_extra(tmp_path, monkeypatch, name, module):
    WRITERS[name](path := tmp_path / name, {"Isw": EVENTS})
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ps.InputError, match=r"phaseslip\[files\]"):
        ps.read_switching_currents(path, unit="A")
