"""The XDMF description through which ParaView opens a result. It holds no fields, but points into the HDF5 file."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import h5py

from ..errors import InputError
from ..files import write_text

Fields = Mapping[str, h5py.Dataset]

# ParaView's readers split at a colon or a bar and drop a backslash, and then crash. XML cannot hold the rest.
_UNREADABLE = re.compile(r"[:|\\\x00-\x1f\ud800-\udfff]")


def write_xdmf(
    result: Path, axes: Sequence[h5py.Dataset], dates: Mapping[float, Fields], path: str | os.PathLike[str] | None
) -> Path:
    """One time step for each finite date. No time step can be infinite, so each also has NAME_asymptotic."""
    target = _beside(result) if path is None else Path(path)
    source = _reference(result, target)
    root = Element("Xdmf", Version="2.0")
    series = SubElement(SubElement(root, "Domain"), "Grid", Name="result", GridType="Collection")
    series.set("CollectionType", "Temporal")
    asymptotic = {f"{name}_asymptotic": dataset for name, dataset in dates[math.inf].items()}
    for t in filter(math.isfinite, sorted(dates)):
        grid = SubElement(series, "Grid", Name=f"t = {t:g}", GridType="Uniform")
        SubElement(grid, "Time", Value=repr(t))
        SubElement(grid, "Topology", TopologyType="3DRectMesh", Dimensions=" ".join(str(len(axis)) for axis in axes))
        geometry = SubElement(grid, "Geometry", GeometryType="VXVYVZ")
        for axis in reversed(axes):  # X is the axis that varies fastest
            _point_to(geometry, source, axis)
        for name, dataset in {**dates[t], **asymptotic}.items():
            _point_to(SubElement(grid, "Attribute", Name=name, AttributeType="Scalar", Center="Node"), source, dataset)
    ElementTree.indent(root)
    write_text(target, f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n')
    return target


def _beside(result: Path) -> Path:
    return result.with_name(f"{result.name.removesuffix('.h5')}.xdmf")


def _reference(result: Path, target: Path) -> str:
    """The result's path from the XDMF file, so that the two can be moved together."""
    if os.path.realpath(target) == os.path.realpath(result) or (target.is_file() and h5py.is_hdf5(target)):
        raise InputError(f"{target} is an HDF5 file. Give the XDMF file a name of its own, ending in .xdmf.")
    source = Path(os.path.relpath(result.parent.resolve() / result.name, target.parent.resolve())).as_posix()
    if found := _UNREADABLE.search(source):
        raise InputError(f"XDMF cannot refer to {source!r}, because of its {found[0]!r}. Rename it for ParaView.")
    return f"./{source}"  # the dot keeps a leading space in the name


def _point_to(parent: Element, source: str, dataset: h5py.Dataset) -> None:
    item = SubElement(parent, "DataItem", Format="HDF", NumberType="Float", Precision=str(dataset.dtype.itemsize))
    item.set("Dimensions", " ".join(map(str, dataset.shape)))
    item.text = f"{source}:{dataset.name}"
