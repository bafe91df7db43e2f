"""Making instances, and turning users' values into what the library takes."""

import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import Instance

Path = str | os.PathLike[str]


def matrix(name: str, values: ArrayLike) -> NDArray[np.float64]:
    try:
        if np.iscomplexobj(values) or np.ma.is_masked(values):
            raise TypeError("it holds complex or masked values")
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be rows of real numbers, all of one length: {error}") from None
    if array.ndim != 2:
        raise ValueError(
            f"{name} has the shape {array.shape}; it needs a row for each task and a column for each machine"
        )
    return np.ascontiguousarray(array)


def whole(name: str, value: object) -> int:
    if not isinstance(value, numbers.Real) or not abs(float(value)) <= 2**53 or float(value) % 1 != 0:
        raise ValueError(f"{name} = {value!r} is not a whole number of at most 15 digits")
    return int(float(value))


def machine_numbers(assignment: ArrayLike) -> list[int]:
    array = np.asarray(assignment)
    if (
        array.ndim != 1
        or array.dtype.kind not in "iuf"
        or not np.all((np.abs(array) < 2**31) & (array == np.floor(array)))
    ):
        raise ValueError("an assignment is a list with a machine's number for each task")
    return [int(machine) for machine in array.tolist()]


def schedule_parts(schedule: Any) -> tuple[list[int], list[float]]:
    """Takes a result, a mapping, a pair (assignment, units), or an assignment alone."""
    units = None
    if isinstance(schedule, Mapping):
        schedule, units = schedule.get("assignment"), schedule.get("units")
    elif hasattr(schedule, "assignment"):
        schedule, units = schedule.assignment, getattr(schedule, "units", None)
    elif isinstance(schedule, tuple) and len(schedule) == 2 and np.ndim(schedule[0]) == 1:
        schedule, units = schedule
    return machine_numbers(schedule), [] if units is None else matrix("units", [units])[0].tolist()


def listed(values: Any) -> list[Any] | None:
    """One value or several, as a list."""
    if values is None:
        return None
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str | bytes) else [values]


def instance(
    a: ArrayLike | Instance,
    b: ArrayLike | None = None,
    units: int | None = None,
    *,
    task_names: Iterable[str] = (),
    machine_names: Iterable[str] = (),
) -> Instance:
    """Makes an Instance from matrices with a row for each task and a column for each machine.

    Without b the times are all serial, and units defaults to one for each machine. Given an Instance,
    it returns that, with other units if they are given.
    """
    if isinstance(a, Instance):
        if b is not None:
            raise ValueError("an Instance has its own b; give the other arguments by name")
        return a if units is None else a.with_units(whole("units", units))
    serial = matrix("a", a)
    parallel = None if b is None else matrix("b", b)
    if parallel is not None and parallel.shape != serial.shape:
        raise ValueError(f"b has the shape {parallel.shape}, but a has {serial.shape}")
    if units is None and parallel is not None:
        raise ValueError("units is missing; say how many there are to split")
    count = serial.shape[1] if units is None else whole("units", units)
    return _core.instance(serial, parallel, count, list(map(str, task_names)), list(map(str, machine_names)))


def read(path: Path, units: int | None = None, *, encoding: str | None = None, decimal: str | None = None) -> Instance:
    """Reads an instance from JSON, CSV, TSV, ETC or Fanjul-Ruiz text. units overrides the file's."""
    return _core.read(os.fspath(path), units=units, encoding=encoding, decimal=decimal)


def generate(
    tasks: int,
    machines: int,
    units: int | None = None,
    *,
    family: str = "paper",
    number: int = 0,
    seed: int = 1,
    a_range: str | None = None,
    b_range: str | None = None,
) -> Instance:
    """Draws the instance of a study's row: number is its instance column. units defaults to ten a machine."""
    return _core.generate(
        tasks=tasks,
        machines=machines,
        units=units,
        family=family,
        number=number,
        seed=seed,
        a_range=a_range,
        b_range=b_range,
    )
