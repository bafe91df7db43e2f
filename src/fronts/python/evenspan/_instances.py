"""Making instances, and taking schedules in their several forms."""

import math
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import Instance
from ._frames import as_files, is_frame, is_labelled, with_task_names
from ._options import converted, limits, listed, matrix, pass_on, takes, whole

Path = str | os.PathLike[str]
Times: TypeAlias = ArrayLike | Mapping[str, float] | Instance
Limits = float | Iterable[float | None] | None
MOST_UNITS = 10**12
INSTANCE_KEYWORDS = ("machines", "speeds", "copies", "min_units", "max_units")


def machine_numbers(assignment: Any) -> list[int]:
    if (
        type(assignment) is list
        and set(map(type, assignment)) == {int}
        and 0 <= min(assignment) <= max(assignment) < 2**31
    ):
        return assignment
    array = np.asarray(assignment)
    if array.ndim != 1 or array.dtype.kind not in "iuf":
        raise ValueError("an assignment is a list with a machine's number for each task")
    fits = np.abs(array) < 2**31
    if array.dtype.kind == "f":
        fits &= array == np.floor(array)
    if not fits.all():
        raise ValueError(
            f"an assignment is a list with a machine's number for each task, and task {fits.argmin()} has {array[fits.argmin()]}"
        )
    numbers: list[int] = array.astype(np.int64, copy=False).tolist()
    return numbers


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


def with_bars(values: Any, missing: str | None) -> NDArray[np.float64]:
    """The matrix a, with inf for None, and for NaN and -1 if those mean barred pairs."""
    if missing not in (None, "barred"):
        raise ValueError(f"missing = {missing!r} is unknown; the one choice is 'barred'")
    times = matrix("a", values)
    if missing:
        return np.where(np.isnan(times) | (times == -1), np.inf, times)
    if np.isnan(times).any():
        return np.where(np.frompyfunc(lambda time: time is None, 1, 1)(np.array(values, dtype=object)), np.inf, times)
    return times


def like_machines(machines: int | None, speeds: Any, copies: Any) -> tuple[list[int], list[float]]:
    """The copies and the speeds that the library takes."""
    count = None if machines is None else whole("machines", machines)
    if count is not None and not 1 <= count <= 10**9:
        raise ValueError(f"machines = {count} must lie between 1 and 1000000000")
    if copies is not None and (count is not None or speeds is not None):
        raise ValueError("copies takes the place of machines and speeds; give one of them")
    if speeds is None:
        counts = [whole("copies", one) for one in listed(copies if count is None else count) or []]
        if not all(1 <= one <= 10**9 for one in counts):
            raise ValueError("each of copies must lie between 1 and 1000000000")
        return counts, []
    paces = [float(one) for one in matrix("speeds", [list(speeds)])[0]]
    if count not in (None, len(paces)) or not paces:
        raise ValueError(f"there are {len(paces)} speeds for {count or 1} machines; give the speeds alone")
    return [], paces


def one_machine(durations: Any) -> NDArray[np.float64]:
    values = list(durations.values()) if isinstance(durations, Mapping) else durations
    if np.ndim(values) == 2 and np.shape(values)[1] == 1:
        return matrix("durations", values)
    if np.ndim(values) != 1:
        raise ValueError("machines and speeds are for a flat list of durations; leave them out for a matrix")
    return matrix("durations", [values]).T


def with_copies(
    own: Instance, count: int, copies: list[int], speeds: list[float], least: list[float], most: list[float]
) -> Instance:
    names = own.task_names, own.machine_names
    limited = least or own.min_units, most or own.max_units
    return _core.instance(own.a, own.b, count, *names, own.measured_units, *limited, own.measurements, copies, speeds)


def read_frame(frame: Any, **options: Any) -> Instance:
    with as_files([with_task_names(frame)]) as (paths, plain):
        made, notes = _core.read(os.fspath(paths[0]), encoding="utf-8", decimal="point", **options)
    for note in notes:
        warnings.warn(plain(note), stacklevel=4)
    return made


def aligned(a: Instance, b: Instance) -> NDArray[np.float64]:
    """The times of the second table, in the order of the first one's names."""
    places = []
    for kind, ours, theirs in (("tasks", a.task_names, b.task_names), ("machines", a.machine_names, b.machine_names)):
        if sorted(ours) != sorted(theirs):
            raise ValueError(f"a and b name different {kind}, such as {min(set(ours) ^ set(theirs))!r}")
        place = {name: number for number, name in enumerate(theirs)}
        places.append([place[name] for name in ours] or slice(None))
    return b.a[places[0]][:, places[1]]


def instance(
    a: Times,
    b: ArrayLike | None = None,
    units: int | None = None,
    *,
    task_names: Iterable[str] = (),
    machine_names: Iterable[str] = (),
    machines: int | None = None,
    speeds: Iterable[float] | None = None,
    missing: str | None = None,
    min_units: Limits = None,
    max_units: Limits = None,
    copies: int | Iterable[int] | None = None,
) -> Instance:
    """Makes an Instance from matrices with a row for each task and a column for each machine.

    Without b the times are all serial, and units defaults to one for each machine. Given an Instance,
    it returns that, with other units and limits if they are given.

    None or inf in a bars a pair, and with missing="barred" so do NaN and -1. min_units and max_units are one number
    for all machines, or one for each.

    With machines (a number of identical ones) or speeds (one for each), a is a list of durations or a mapping from
    names to them, and a task takes duration / speed.

    machines also serves an Instance of one machine, and copies gives so many of each machine.
    A pandas DataFrame or Series is read by its labels, as a file would be. Timedeltas count in seconds.
    """
    flat = machines is not None or speeds is not None
    counts, paces = like_machines(machines, speeds, copies)
    least, most = limits("min_units", min_units, 0), limits("max_units", max_units, math.inf)
    if isinstance(a, Instance):
        if b is not None:
            raise ValueError("an Instance has its own b; give the other arguments by name")
        count = a.units if units is None else whole("units", units)
        if flat and a.machines > 1:
            raise ValueError(
                f"machines and speeds are for one machine's times, but there are {a.machines}; give copies"
            )
        if (counts or paces) and units is None and a.measured_units and a.b.any():
            warnings.warn(
                f"the copies share the {count} units that were measured without them; give units", stacklevel=2
            )
        if counts or paces:
            return with_copies(a, count, counts, paces, least, most)
        unchanged = units is None and not least and not most
        return a if unchanged else _core.with_limits(a, count, least or a.min_units, most or a.max_units)
    if is_labelled(a):
        pairs = is_frame(a) and {"task", "machine", "b"} <= {str(name).lower() for name in getattr(a, "columns", [])}
        if pairs and (units is None or b is not None):
            raise ValueError("a has a row for each pair, with its b; give units by name, and no other b")
        reading = {"units": MOST_UNITS, "machines": 1 if flat else None, "missing": missing}
        table = read_frame(a, **reading)
        if is_labelled(b):
            b = aligned(table, read_frame(b, **reading))
        a, b = table.a, table.b if pairs else b
        task_names, machine_names = list(task_names) or table.task_names, list(machine_names) or table.machine_names
    if flat:
        task_names = list(task_names) or (list(a) if isinstance(a, Mapping) else [])
        a, b = one_machine(a), None if b is None else one_machine(b)
    elif isinstance(a, Mapping):
        raise ValueError("a holds durations by name; say what runs them with machines= or speeds=")
    serial = with_bars(a, missing)
    parallel = None if b is None else matrix("b", b)
    if parallel is not None and parallel.shape != serial.shape:
        raise ValueError(f"b has the shape {parallel.shape}, but a has {serial.shape}")
    if units is None and parallel is not None:
        raise ValueError("units is missing; say how many there are to split")
    counts *= serial.shape[1] if len(counts) == 1 else 1
    count = len(paces) or sum(counts) or serial.shape[1] if units is None else whole("units", units)
    names = list(map(str, task_names)), list(map(str, machine_names))
    return _core.instance(serial, parallel, count, *names, [], least, most, [], counts, paces)


def restore(*parts: Any) -> Instance:
    """Stored pickles call this by its name, so it keeps that, and takes what reduce() has ever given."""
    return _core.instance(*parts)


def reduce(own: Instance) -> tuple[Callable[..., Instance], tuple[Any, ...]]:
    a, b, copies, speeds = _core.stored(own)
    firsts = np.cumsum([0, *(copies or [1] * a.shape[1])])
    measured = [(task, int(np.searchsorted(firsts, k)), units, time) for task, k, units, time in own.measurements]
    names = own.task_names, own.machine_names
    return restore, (
        a,
        b,
        own.units,
        *names,
        own.measured_units,
        own.min_units,
        own.max_units,
        measured,
        copies,
        speeds,
    )


def describe(own: Instance) -> str:
    a, b, copies, speeds = _core.stored(own)
    allowed = np.isfinite(a)
    times = [
        f"{name}={values[allowed].min() / max(speeds or [1]):g}..{values[allowed].max() / min(speeds or [1]):g}"
        for name, values in (("a", a), ("b", np.zeros_like(a) if b is None else b))
    ]
    extras = {
        "barred": int((~allowed).sum(axis=0) @ (copies or [1] * a.shape[1])),
        "min_units": own.min_units,
        "max_units": own.max_units,
    }
    times += [f"{name}={value}" for name, value in extras.items() if value]
    return f"Instance(tasks={own.tasks}, machines={own.machines}, units={own.units}, {', '.join(times)})"


def problem(a: Times, b: ArrayLike | None, units: int | None, options: dict[str, Any]) -> Instance:
    """The instance of a call, whose keywords for it are taken out of options."""
    return instance(a, b, units, **{name: options.pop(name) for name in INSTANCE_KEYWORDS if name in options})


@takes("read")
def read(path: Path, units: int | None = None, **options: Any) -> Instance:
    """Reads an instance from JSON, a table, a list of durations or a benchmark format. units overrides the file's.

    What it leaves out, or could have read in another way, gives a UserWarning.
    """
    made, notes = _core.read(os.fspath(path), units=units, **converted("read", options))
    pass_on(notes)
    return made


@takes("generate")
def generate(tasks: int, machines: int, units: int | None = None, **options: Any) -> Instance:
    """Draws the instance of a study's row: number is its instance column. units defaults to ten a machine."""
    return _core.generate(tasks=tasks, machines=machines, units=units, **converted("generate", options))
