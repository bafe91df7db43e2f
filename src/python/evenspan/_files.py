"""Writing instances, exporting them for other solvers, and fitting them to measured times."""

import json
import os
from collections.abc import Iterable
from typing import Any

from . import _core
from ._core import Instance
from ._frames import as_files, is_frame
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
    path: Path | Iterable[Path] | Any,
    *,
    task_column: str | Iterable[str] | None = None,
    machine_column: str | Iterable[str] | None = None,
    units_column: str | None = None,
    time_column: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    missing: str | None = None,
) -> FitResult:
    """Makes an instance from measured times: one or more files or pandas DataFrames.

    The options are the flags of `evenspan fit`.
    """
    with as_files([path] if is_frame(path) else listed(path) or []) as (paths, plain):
        instance, pairs, measurements, explained, steps, failed, notes = _core.fit(
            [os.fspath(own) for own in paths],
            task_column=",".join(listed(task_column) or []),
            machine_column=",".join(listed(machine_column) or []),
            units_column=units_column,
            time_column=time_column,
            encoding=encoding,
            decimal=decimal,
            missing=missing,
        )
    notes = list(map(plain, notes))
    pass_on(notes)
    return FitResult(instance, [PairFit(*pair) for pair in pairs], measurements, explained, steps, failed, notes)
