"""Writing instances, exporting them for other solvers, and fitting them to measured times."""

import json
import os

from . import _core
from ._core import Instance
from ._instances import Path
from ._results import ExportResult, FitResult, PairFit


def write(instance: Instance, path: Path, *, format: str | None = None) -> None:
    """Writes json or csv; by default as the path ends, else JSON. CSV keeps neither units nor measured ranges."""
    _core.write(instance, os.fspath(path), format or "")


def export_model(
    instance: Instance, path: Path, *, format: str | None = None, formulation: str | None = None
) -> ExportResult:
    """Writes the whole variant as a MILP. The options are the flags of `evenspan export`."""
    return ExportResult(**json.loads(_core.export(instance, os.fspath(path), format or "", formulation or "")))


def fit(
    path: Path,
    *,
    task_column: str | None = None,
    machine_column: str | None = None,
    units_column: str | None = None,
    time_column: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> FitResult:
    """Makes an instance from a CSV file of measured times. The options are the flags of `evenspan fit`."""
    instance, pairs, measurements, explained = _core.fit(
        os.fspath(path),
        task_column=task_column,
        machine_column=machine_column,
        units_column=units_column,
        time_column=time_column,
        encoding=encoding,
        decimal=decimal,
    )
    return FitResult(instance, [PairFit(*pair) for pair in pairs], measurements, explained)
