"""pandas tables, which are written out as CSV and read by the same rules as a file."""

import contextlib
import datetime
import math
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

ID = re.compile(r"((task|job|test)[ _]?)?(id|name)|task|job|test", re.IGNORECASE)


def is_frame(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def is_labelled(value: Any) -> bool:
    """Whether it is a table whose labels say something. One that only counts its rows and columns is a matrix."""
    return is_frame(value) and any(list(axis) != list(range(len(axis))) for axis in value.axes)


def seconds_of(value: Any) -> Any:
    if isinstance(value, np.timedelta64):
        return value / np.timedelta64(1, "s")
    return value.total_seconds() if isinstance(value, datetime.timedelta) else value


def in_seconds(values: Any) -> Any:
    """The values, with seconds for any timedeltas."""
    array = np.asarray(values)
    if array.dtype.kind == "m":
        return array / np.timedelta64(1, "s")
    if array.dtype.kind == "M":
        raise TypeError("it holds dates, not times")
    if array.dtype.kind != "O":
        return array
    return np.frompyfunc(seconds_of, 1, 1)(array)


def with_task_names(times: Any) -> Any:
    """A table of times with a column that names its tasks: its own, or else its index."""
    table = times.to_frame("duration") if times.ndim == 1 else times
    table = table.apply(lambda column: column.map(lambda one: math.inf if one is None else one))
    has_text = any(isinstance(one, str) for one in table.head(1).to_numpy().ravel())
    if table.index.nlevels > 1 and "machine" not in [str(name).lower() for name in table.index.names]:
        table = table.set_axis(["/".join(map(str, labels)) for labels in table.index])  # All levels name the task.
    if table.index.nlevels > 1 or has_text or any(ID.fullmatch(str(name)) for name in table.columns):
        return table
    corner = "machine" if str(table.index.name).lower() == "machine" else "task"
    return (table if table.index.is_unique else table.reset_index(drop=True)).rename_axis(corner)


@contextlib.contextmanager
def as_files(sources: list[Any]) -> Iterator[tuple[list[Any], Callable[[str], str]]]:
    """The sources with a path for each table among them, and a function that takes those paths out of a message."""
    if not any(map(is_frame, sources)):
        yield sources, str
        return
    with tempfile.TemporaryDirectory() as folder:
        paths = list(sources)
        for number, source in enumerate(sources):
            if is_frame(source):
                paths[number] = Path(folder, "DataFrame" if len(sources) == 1 else f"DataFrame {number}")
                table = source.reset_index() if any(source.index.names) else source
                table = table.apply(lambda column: column if column.dtype.kind == "M" else in_seconds(column))
                table.to_csv(paths[number], index=False)

        def plain(message: str) -> str:
            return message.replace(f"{folder}/", "")

        try:
            yield paths, plain
        except ValueError as error:
            raise ValueError(plain(str(error))) from None
