"""Studies, with Python callables among their methods."""

import inspect
import json
import os
import shlex
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from . import _core
from ._core import Instance
from ._instances import Limits, Path, limit_options, listed, pass_on, pool_size, reading_options, schedule_parts, whole
from ._results import StudyProgress, StudyResult

Method = Callable[..., Any]
Commands = str | Iterable[str] | Mapping[str, str | Iterable[Path]]
Adapted = tuple[str, Callable[[Instance, int], tuple[list[int], list[float]] | str], bool]


def adapt(name: str, method: Method) -> Adapted:
    """A method with a parameter named seed is randomised, so repeats apply to it."""
    if not callable(method):
        raise ValueError(f"the method {name} is neither a built-in one's name nor a callable")
    randomised = "seed" in inspect.signature(method).parameters

    def run(instance: Instance, seed: int) -> tuple[list[int], list[float]] | str:
        try:
            return schedule_parts(method(instance, seed=seed) if randomised else method(instance))
        except Exception as error:
            return f"{type(error).__name__}: {error}"

    return name, run, randomised


def command_lines(commands: Commands | None) -> list[str] | None:
    """Each as NAME=PROGRAM ARG..., from that text or from a mapping of names to lines or to lists of words."""
    if not isinstance(commands, Mapping):
        return listed(commands)
    return [
        f"{name}={line if isinstance(line, str) else shlex.join(map(str, line))}" for name, line in commands.items()
    ]


def study(
    out: Path,
    *,
    files: Path | Iterable[Path] | None = None,
    preset: str | None = None,
    tasks: int | Iterable[int] | None = None,
    machines: int | Iterable[int] | None = None,
    units: int | str | Iterable[int | str] | None = None,
    family: str | Iterable[str] | None = None,
    a_range: str | None = None,
    b_range: str | None = None,
    instances: int | None = None,
    methods: str | Iterable[str | Method] | None = None,
    custom_methods: Mapping[str, Method] | None = None,
    divisible: bool = False,
    bound: str = "continuous",
    bound_tolerance: float = 1e-4,
    certify: bool = False,
    betas: Iterable[float] | None = None,
    effort: float | None = None,
    time_limit: float | None = None,
    gap: float = 0,
    repeats: int = 1,
    keep_schedules: bool = False,
    shard: int = 0,
    shards: int = 1,
    encoding: str | None = None,
    decimal: str | None = None,
    seed: int = 1,
    threads: int | None = None,
    callback: Callable[[StudyProgress], object] | None = None,
    rows: str | None = None,
    columns: str | Iterable[str] | None = None,
    shape: str | tuple[int, int] | None = None,
    speeds: Iterable[float] | None = None,
    dry_run: bool = False,
    commands: Commands | None = None,
    redo: str | Iterable[str] | None = None,
    trace: bool = False,
    barred: float = 0,
    missing: str | None = None,
    min_units: Limits = None,
    max_units: Limits = None,
) -> StudyResult:
    """Runs or resumes a study in the folder out, or adds methods to it. The options are the flags of `evenspan study`.

    methods holds built-in methods' names, and callables, which go by their __name__; custom_methods gives
    callables other names. A callable takes an Instance, and a seed if it has a parameter of that name. It returns
    an assignment, which gets its best split, or a pair (assignment, units). If it raises or returns an infeasible
    schedule, its row records a failure. commands holds outside programs: lines as for --command, or a mapping
    from names to lists of words. callback gets a StudyProgress as rows are stored.
    """
    chosen = listed(methods.split(",") if isinstance(methods, str) else methods) or []
    if isinstance(methods, Mapping):
        raise ValueError("methods is a list; give a mapping from names to callables as custom_methods")
    own = [adapt(getattr(method, "__name__", repr(method)), method) for method in chosen if not isinstance(method, str)]
    own += [adapt(name, method) for name, method in (custom_methods or {}).items()]
    fields = _core.study(
        own,
        None if callback is None else lambda done, total: callback(StudyProgress(done, total)),
        out=os.fspath(out),
        files=[os.fspath(file) for file in listed(files) or []],
        preset=preset,
        tasks=listed(tasks),
        machines=listed(machines),
        units=[str(rule) for rule in listed(units) or []],
        family=listed(family),
        a_range=a_range,
        b_range=b_range,
        instances=instances,
        methods=[method for method in chosen if isinstance(method, str)],
        divisible=bool(divisible),
        bound=bound,
        bound_tolerance=bound_tolerance,
        certify=bool(certify),
        betas=listed(betas),
        effort=effort,
        time_limit=time_limit,
        gap=gap,
        repeats=repeats,
        keep_schedules=bool(keep_schedules),
        shard=shard,
        shards=shards,
        encoding=encoding,
        decimal=decimal,
        seed=seed,
        threads=pool_size(threads),
        dry_run=bool(dry_run),
        commands=command_lines(commands),
        redo=redo.split(",") if isinstance(redo, str) else listed(redo),
        trace=bool(trace),
        barred=barred,
        missing=missing,
        **limit_options(min_units, max_units),
        **reading_options(rows, columns, shape, speeds),
    )
    result = StudyResult(**json.loads(fields))
    pass_on(result.warnings)
    return result


def report(folder: Path, *, threads: int | None = None) -> StudyResult:
    """Gathers a study's shares and writes its report, marked as partial if work is missing."""
    return StudyResult(**json.loads(_core.report(os.fspath(folder), whole("threads", pool_size(threads) or 0))))
