"""The XDMF file: followed by hand, and read by VTK where that is installed."""

import math
import shutil
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
import support
from made_up import made_up

from sovdebt_petsc import InputError, Solution

NAMES = ["plain.h5", " two  words.h5", "A & B_%<b>'\".h5", "Côte €.h5", "no suffix", "x.xdmf"]


def price(t, y, f, b):
    return np.log(y) + 10 * f + 100 * b + np.exp(-t)


def described(path, target=None):
    made_up(path, lambda t, y, f, B: {"Q": price(t, y, f, B / y)}, times=(0.0, 2.5, math.inf))
    with Solution.load(path) as solution:
        return solution.to_xdmf(target)


def follow(xdmf, item):
    name, dataset = item.text.strip().split(":")
    with h5py.File(xdmf.parent / name) as file:
        values = file[dataset][...]
    assert item.get("Dimensions").split() == list(map(str, values.shape))
    assert int(item.get("Precision")) == values.itemsize
    return values


def check(xdmf):
    grids = ElementTree.parse(xdmf).findall("Domain/Grid/Grid")
    assert [float(grid.find("Time").get("Value")) for grid in grids] == [0, 2.5]
    for t, grid in zip((0, 2.5), grids, strict=True):
        X, Y, Z = (follow(xdmf, item) for item in grid.find("Geometry"))
        assert grid.find("Topology").get("Dimensions") == f"{len(Z)} {len(Y)} {len(X)}"
        for name, date in (("Q", t), ("Q_asymptotic", math.inf)):
            values = follow(xdmf, grid.find(f"Attribute[@Name='{name}']/DataItem"))
            assert np.allclose(values, price(date, np.exp(Z)[:, None, None], Y[:, None] + 0.27, X))


@pytest.mark.parametrize("name", NAMES)
def test_it_points_at_the_fields(tmp_path, name):
    check(described(tmp_path / name))


def test_it_moves_with_its_result(tmp_path):
    (tmp_path / "old" / "views").mkdir(parents=True)
    described(tmp_path / "old" / "a.h5", tmp_path / "old" / "views" / "b.xdmf")
    shutil.move(tmp_path / "old", tmp_path / "new")
    check(tmp_path / "new" / "views" / "b.xdmf")


@pytest.mark.parametrize("name", ["12:30.h5", "a|b.h5", "a\\b.h5", "a\nb.h5"])
def test_a_name_that_readers_cannot_take_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="Rename it"):
        described(tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_it_never_replaces_a_result(tmp_path):
    with pytest.raises(InputError, match="is an HDF5 file"):
        described(tmp_path / "a.h5", tmp_path / "a.h5")
    assert h5py.is_hdf5(tmp_path / "a.h5")


def test_a_solve_succeeds_without_it(tmp_path):
    pytest.importorskip("petsc4py")
    done = support.run("solve", *support.TINY, "-o", "12:30.h5", cwd=tmp_path)
    assert (done.returncode, "no XDMF file" in done.stderr, "Median" in done.stdout) == (0, True, True)


@pytest.mark.parametrize("name", NAMES)
def test_vtk_reads_it(tmp_path, name):
    reader = pytest.importorskip("vtkmodules.vtkIOXdmf2").vtkXdmfReader()
    pytest.importorskip("vtkmodules.vtkCommonDataModel")
    reader.SetFileName(str(described(tmp_path / name)))
    reader.UpdateInformation()
    reader.UpdateTimeStep(2.5)
    grid = reader.GetOutputDataObject(0)
    for node in range(0, 7 * 6 * 21, 37):
        b, f_hat, z = grid.GetPoint(node)
        value = grid.GetPointData().GetArray("Q").GetValue(node)
        assert value == pytest.approx(price(2.5, math.exp(z), f_hat + 0.27, b))
