"""What an estimation returns, and the files that it writes."""

import os
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from ..config import Config
from ..config.countries import as_entry
from ..errors import InputError
from ..files import require_writable, write_text

TABLES = ("countries", "parameters", "estimates", "summary", "dropped", "draws")


@dataclass(frozen=True)
class Estimate:
    """`config` is ready to solve, and `config.countries` holds the states. The tables are those of the CSV files."""

    config: Config
    parameters: pd.DataFrame
    estimates: pd.DataFrame
    summary: pd.DataFrame
    dropped: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    draws: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The bootstrap: a row for each draw, and a column for each estimated parameter, by its key in `model`."""


def table_path(output: Path, table: str) -> Path:
    """Where one of `TABLES` goes: beside the config, and named after it."""
    return output.with_name(f"{output.stem}-{table}.csv")


def check_outputs(output: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before any work, an output that cannot be written or that would replace an input."""
    require_writable(output)
    existing = [path for path in inputs if path.exists()]
    for path in (output, *(table_path(output, table) for table in TABLES)):
        require_writable(path)
        if path.exists() and any(map(path.samefile, existing)):
            raise InputError(f"{path} is one of the inputs, and would be overwritten. Choose another name with -o.")


def write(result: Estimate, document: Mapping[str, Any], output: Path) -> None:
    """Write the tables, and then the config `document` under its notes and warnings."""
    states = pd.DataFrame(map(as_entry, result.config.countries), columns=["country", "y", "f", "B", "r_mkt"])
    frames = states, result.parameters.reset_index(), result.estimates.reset_index(), result.summary, result.dropped
    for table, frame in zip(TABLES, (*frames, result.draws), strict=True):
        write_text(table_path(output, table), frame.to_csv(index=False, lineterminator="\n"))

    document = {**document, "countries": table_path(output, "countries").name}
    if isinstance(document["extends"], Path):
        document["extends"] = os.path.join(".", os.path.relpath(document["extends"].resolve(), output.parent.resolve()))
    remarks = ["Written by `sovdebt estimate`.", *result.notes, *(f"WARNING: {text}" for text in result.warnings)]
    comments = "".join(
        textwrap.fill(text, 118, initial_indent="# ", subsequent_indent="#   ") + "\n" for text in remarks
    )
    write_text(output, comments + yaml.safe_dump(document, sort_keys=False, allow_unicode=True))
