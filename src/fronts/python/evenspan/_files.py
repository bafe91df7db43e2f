"""Writing instances, exporting them for other solvers, and fitting them to measured times."""

import json
import os
from collections.abc import Iterable
from typing import Any

from . import _core
from ._core import Instance
from ._frames import as_files, is_frame
from ._instances import Path
from ._options import converted, listed, pass_on, takes
from ._results import ExportResult, FitResult, PairFit


def write(instance: Instance, path: Path, *, format: str | None = None) -> None:
    """Writes json or csv; by default as the path ends, else JSON. CSV keeps the times and names alone."""
    _core.write(instance, os.fspath(path), format or "")


def export_model(
    instance: Instance, path: Path, *, format: str | None = None, formulation: str | None = None
) -> ExportResult:
    """Writes the whole variant as a MILP. The options are the flags of `evenspan export`."""
    return ExportResult(**json.loads(_core.export(instance, os.fspath(path), format or "", formulation or "")))


@takes("fit")
def fit(path: Path | Iterable[Path] | Any, **options: Any) -> FitResult:
    """Makes an instance from measured times: one or more files or pandas DataFrames."""
    with as_files([path] if is_frame(path) else listed(path) or []) as (paths, plain):
        instance, pairs, measurements, explained, steps, failed, notes, timings = _core.fit(
            [os.fspath(own) for own in paths],
            **converted("fit", options),
        )
    notes = list(map(plain, notes))
    pass_on(notes)
    return FitResult(
        instance, [PairFit(*pair) for pair in pairs], measurements, explained, steps, failed, notes, timings
    )
