"""Studies, with Python callables among their methods."""

import atexit
import functools
import json
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from . import _core
from ._core import Instance
from ._instances import MOST_UNITS, Path, instance
from ._methods import Adapted, GilWatch, Method, failure_text
from ._options import converted, listed, pass_on, takes
from ._results import ScoreResult, ShareStatus, StudyProgress, StudyResult, StudyStatus, WorstGap

Family = Callable[[int, int, int], Any]
Draw = Callable[[int, int, int], Instance | str]
Methods = str | Method | Iterable[str | Method] | None
Families = str | Family | Iterable[str | Family] | None


def adapt_family(name: str, family: Family) -> tuple[str, Draw]:
    if not callable(family):
        raise ValueError(f"the family {name} is neither a built-in one's name nor a callable")

    def draw(tasks: int, machines: int, seed: int) -> Instance | str:
        try:
            drawn = family(tasks, machines, seed)
            a, b = drawn if isinstance(drawn, tuple) and len(drawn) == 2 and np.ndim(drawn[0]) == 2 else (drawn, None)
            return instance(a, b, MOST_UNITS)
        except Exception as error:
            return failure_text(error)

    return name, draw


def name_of(entry: object) -> str:
    return entry if isinstance(entry, str) else getattr(entry, "__name__", repr(entry))


def method_list(methods: Methods, custom: Mapping[str, Method] | None) -> tuple[list[str], list[tuple[str, Method]]]:
    """The spellings, and the callables by name. One in the list runs plain, also beside spellings that start with it."""
    if isinstance(methods, Mapping):
        raise ValueError("methods is a list; give a mapping from names to callables as custom_methods")
    chosen = listed(methods.split(",") if isinstance(methods, str) else methods) or []
    words = [one for one in chosen if isinstance(one, str)]
    own = [(name_of(one), one) for one in chosen if not isinstance(one, str)]
    varied = [name for name, _ in own if any(word.startswith((f"{name}:", f"{name}+")) for word in words)]
    spellings = [name_of(one) for one in chosen if isinstance(one, str) or name_of(one) in set(varied) - set(words)]
    return spellings, [*own, *(custom or {}).items()]


def family_list(family: Families, custom: Mapping[str, Family] | None) -> tuple[list[str], list[tuple[str, Draw]]]:
    families = listed(family.split(",") if isinstance(family, str) else family) or []
    generators = {name_of(one): one for one in families if not isinstance(one, str)} | dict(custom or {})
    return [name_of(one) for one in families], [adapt_family(name, one) for name, one in generators.items()]


@takes("study")
def study(
    out: Path,
    *,
    methods: Methods = None,
    custom_methods: Mapping[str, Method] | None = None,
    family: Families = None,
    custom_families: Mapping[str, Family] | None = None,
    callback: Callable[[StudyProgress], object] | None = None,
    processes: bool = False,
    **options: Any,
) -> StudyResult:
    """Runs or resumes a study in the folder out, or adds methods to it.

    methods holds spellings, such as "lpt" or "mine:alpha=1+search", and callables, which go by their __name__;
    custom_methods gives callables other names. A callable takes an Instance, its settings as keywords, and a seed and
    the relaxation if it has parameters of those names. It returns an assignment, which gets its best split, or a pair
    (assignment, units). If it raises or returns an infeasible schedule, its row records a failure. processes runs the
    callables in workers: on all cores, and safe from hangs and crashes. commands and workers hold outside programs:
    lines as for --command, or a mapping from names to lists of words. callback gets a StudyProgress as instances end.

    family and custom_families take callables likewise. One gets the tasks, the machines and a seed, and returns a matrix
    a, a pair (a, b) or an Instance; the same arguments must give the same times.
    """
    spellings, own = method_list(methods, custom_methods)
    families, generators = family_list(family, custom_families)
    keywords = converted("study", options)
    watch = GilWatch(keywords.get("threads"))
    fields = _core.study(
        [Adapted(name, method, processes, watch) for name, method in own],
        generators,
        None if callback is None else lambda *fields: callback(StudyProgress(*fields)),
        out=os.fspath(out),
        methods=spellings,
        family=families,
        **keywords,
    )
    result = StudyResult(**json.loads(fields))
    pass_on(result.warnings)
    result.warnings.extend(watch.hints)
    return result


@functools.lru_cache(maxsize=1)
def scorer(_process: int) -> _core.Scorer:
    """A forked process gets its own, since the workers are its parent's."""
    atexit.register(scorer.cache_clear)
    return _core.Scorer()


@takes("study")
def score(
    method: Methods = None,
    *,
    settings: Mapping[str, object] | None = None,
    methods: Methods = None,
    custom_methods: Mapping[str, Method] | None = None,
    family: Families = None,
    custom_families: Mapping[str, Family] | None = None,
    processes: bool = False,
    **options: Any,
) -> ScoreResult:
    """Gives one method's geometric gap to the continuous bound on a study's grid or files, and writes nothing.

    method is a spelling or a callable, as in study(), and settings are added to its start. The score is inf after any
    failure. Later calls reuse the bounds and the workers.
    """
    spellings, own = method_list(methods if method is None else method, custom_methods)
    spellings = spellings or [name for name, _ in own]
    added = "".join(
        f":{key}={str(one).lower() if isinstance(one, bool) else one}" for key, one in (settings or {}).items()
    )
    spellings = [re.sub(r"(?=\+split|\+search|$)", lambda _: added, one, count=1) for one in spellings]
    families, generators = family_list(family, custom_families)
    adapted = [Adapted(name, one, processes) for name, one in own]
    keywords = converted("study", options)
    fields = json.loads(
        _core.score(adapted, generators, scorer(os.getpid()), methods=spellings, family=families, **keywords)
    )
    fields.update(
        score=math.inf if fields["score"] is None else fields["score"],
        worst=fields["worst"] and WorstGap(**fields["worst"]),
    )
    pass_on(fields["warnings"] + fields["notes"][:1])
    return ScoreResult(**fields)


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
