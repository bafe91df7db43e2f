"""Studies, with Python callables among their methods."""

import inspect
import json
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from . import _core
from ._core import Instance
from ._instances import MOST_UNITS, Path, instance, schedule_parts
from ._options import converted, listed, pass_on, takes
from ._results import ShareStatus, StudyProgress, StudyResult, StudyStatus

Method = Callable[..., Any]
Family = Callable[[int, int, int], Any]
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


def adapt_family(name: str, family: Family) -> tuple[str, Callable[[int, int, int], Instance | str]]:
    if not callable(family):
        raise ValueError(f"the family {name} is neither a built-in one's name nor a callable")

    def draw(tasks: int, machines: int, seed: int) -> Instance | str:
        try:
            drawn = family(tasks, machines, seed)
            a, b = drawn if isinstance(drawn, tuple) and len(drawn) == 2 and np.ndim(drawn[0]) == 2 else (drawn, None)
            return instance(a, b, MOST_UNITS)
        except Exception as error:
            return f"{type(error).__name__}: {error}"

    return name, draw


def name_of(entry: object) -> str:
    return entry if isinstance(entry, str) else getattr(entry, "__name__", repr(entry))


@takes("study")
def study(
    out: Path,
    *,
    methods: str | Iterable[str | Method] | None = None,
    custom_methods: Mapping[str, Method] | None = None,
    family: str | Family | Iterable[str | Family] | None = None,
    custom_families: Mapping[str, Family] | None = None,
    callback: Callable[[StudyProgress], object] | None = None,
    **options: Any,
) -> StudyResult:
    """Runs or resumes a study in the folder out, or adds methods to it.

    methods holds built-in methods' names, and callables, which go by their __name__; custom_methods gives
    callables other names. A callable takes an Instance, and a seed if it has a parameter of that name. It returns
    an assignment, which gets its best split, or a pair (assignment, units). If it raises or returns an infeasible
    schedule, its row records a failure. commands holds outside programs: lines as for --command, or a mapping
    from names to lists of words. callback gets a StudyProgress as instances end.

    family and custom_families take callables likewise. One gets the tasks, the machines and a seed, and returns a matrix
    a, a pair (a, b) or an Instance; the same arguments must give the same times.
    """
    chosen = listed(methods.split(",") if isinstance(methods, str) else methods) or []
    if isinstance(methods, Mapping):
        raise ValueError("methods is a list; give a mapping from names to callables as custom_methods")
    own = [adapt(name_of(method), method) for method in chosen if not isinstance(method, str)]
    own += [adapt(name, method) for name, method in (custom_methods or {}).items()]
    families = listed(family.split(",") if isinstance(family, str) else family) or []
    generators = {name_of(one): one for one in families if not isinstance(one, str)} | dict(custom_families or {})
    fields = _core.study(
        own,
        [adapt_family(name, generator) for name, generator in generators.items()],
        None if callback is None else lambda *fields: callback(StudyProgress(*fields)),
        out=os.fspath(out),
        methods=[method for method in chosen if isinstance(method, str)],
        family=[name_of(one) for one in families],
        **converted("study", options),
    )
    result = StudyResult(**json.loads(fields))
    pass_on(result.warnings)
    return result


def status(folder: Path) -> StudyStatus:
    """Says how far a running or stopped study is. It writes nothing."""
    fields = json.loads(_core.status(os.fspath(folder)))
    return StudyStatus(**fields | {"shares": [ShareStatus(**share) for share in fields["shares"]]})


@takes("report")
def report(folder: Path, **options: Any) -> StudyResult:
    """Gathers a study's shares and writes its report, marked as partial if work is missing.

    labels may be a mapping from methods to their names in print.
    """
    result = StudyResult(**json.loads(_core.report(os.fspath(folder), **converted("report", options))))
    pass_on(result.warnings)
    return result
