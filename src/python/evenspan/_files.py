"""Writing instances, exporting them for other solvers, and fitting them to measured times."""

import json
import os
from collections.abc import Iterable

from . import _core
from ._core import Instance
from ._instances import Path, listed, pass_on
from ._results import ExportResult, FitResult, PairFit


def write(instance: Instance, path: Path, *, format: str | None = None) -> None:
    """Writes json or csv; by default as the path ends, else JSON. CSV keeps the times and names alone."""
    _core.write(instance, os.fspath(path), format or "")


def export_model(
    instance: Instance, path: Path, *, format: str | None = None, formulation: str | None = None
) -> ExportResult:
    """Writes the whole variant as a MILP. The options are the flags of `evenspan export`."""
    return ExportResult(**json.loads(_core.export(instance, os.fspath(path), format or "", formulation or "")))


def fit(
    path: Path | Iterable[Path],
    *,
    task_column: str | Iterable[str] | None = None,
    machine_column: str | Iterable[str] | None = None,
    units_column: str | None = None,
    time_column: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    missing: str | None = None,
) -> FitResult:
    """Makes an instance from one or more files of measured times. The options are the flags of `evenspan fit`."""
    instance, pairs, measurements, explained, steps, failed, notes = _core.fit(
        [os.fspath(own) for own in listed(path) or []],
        task_column=",".join(listed(task_column) or []),
        machine_column=",".join(listed(machine_column) or []),
        units_column=units_column,
        time_column=time_column,
        encoding=encoding,
        decimal=decimal,
        missing=missing,
    )
    pass_on(notes)
    return FitResult(instance, [PairFit(*pair) for pair in pairs], measurements, explained, steps, failed, notes)
