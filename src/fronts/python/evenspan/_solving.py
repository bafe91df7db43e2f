"""The calls on one instance. Each takes a, b and units, an Instance, or durations with machines or speeds."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from . import _core
from ._instances import INSTANCE_KEYWORDS, Times, instance, machine_numbers, problem, schedule_parts
from ._methods import relaxation_from
from ._options import converted, takes
from ._results import CheckResult, Features, Ladder, LadderTrial, Progress, Relaxation, Result, Shares, Split


@takes("solve", *INSTANCE_KEYWORDS)
def solve(
    a: Times,
    b: ArrayLike | None = None,
    units: int | None = None,
    *,
    start: Any = None,
    callback: Callable[[Progress], bool | None] | None = None,
    **options: Any,
) -> Result:
    """Finds one schedule, with its bounds and gap.

    start is a Result, a pair (assignment, units) or an assignment; the result is never worse.
    callback sees each improvement, and returning False stops the run.
    """

    def go_on(seconds: float, makespan: float, proved: float | None) -> bool:
        answer = callback(Progress(seconds, makespan, proved)) if callback else None
        return answer is None or bool(answer)

    result, certificate = _core.solve(
        problem(a, b, units, options),
        None if start is None else schedule_parts(start),
        go_on if callback else None,
        **converted("solve", options),
    )
    return Result(**json.loads(result), certificate=json.loads(certificate))


@takes("solve", *INSTANCE_KEYWORDS)
def lower_bound(a: Times, b: ArrayLike | None = None, units: int | None = None, **options: Any) -> float:
    """Returns a proved bound on the makespan of every schedule. bound is continuous or full."""
    return _core.lower_bound(problem(a, b, units, options), **converted("solve", options))


@takes("ladder", *INSTANCE_KEYWORDS)
def ladder(a: Times, b: ArrayLike | None = None, units: int | None = None, **options: Any) -> Ladder:
    """Returns the equal split and each beta beside Lemma 1 and the best whole split, on the paper's assignment."""
    fields = json.loads(_core.ladder(problem(a, b, units, options), **converted("ladder", options)))
    fields.update(
        equal=LadderTrial(**fields["equal"]),
        trials=[LadderTrial(**trial) for trial in fields["trials"]],
        lemma1=Shares(**fields["lemma1"]),
        best_beta=LadderTrial(**fields["best_beta"]),
        best_whole=Split(**fields["best_whole"]),
    )
    return Ladder(**fields)


def lemma1(
    a: Times, b: ArrayLike | None = None, units: int | None = None, assignment: ArrayLike = (), **options: Any
) -> Shares:
    """Returns the best divisible split of one assignment, which is no bound on other assignments.

    The keywords are those of instance().
    """
    return Shares(*_core.lemma1(instance(a, b, units, **options), machine_numbers(assignment)))


def best_split(
    a: Times,
    b: ArrayLike | None = None,
    units: int | None = None,
    assignment: ArrayLike | None = None,
    *,
    divisible: bool = False,
    **options: Any,
) -> Split:
    """Returns the best units for one assignment, and its makespan. After an Instance, the assignment may come second.

    The other keywords are those of instance().
    """
    if assignment is None and isinstance(a, _core.Instance):
        assignment, b = b, None
    counts, makespan, gap = _core.best_split(instance(a, b, units, **options), machine_numbers(assignment), divisible)
    return Split(counts if divisible else [int(count) for count in counts], makespan, gap)


@takes("relax", *INSTANCE_KEYWORDS)
def relax(a: Times, b: ArrayLike | None = None, units: int | None = None, **options: Any) -> Relaxation:
    """Returns the continuous relaxation: each task's fractions, each machine's mean units, and the prices."""
    return relaxation_from(_core.relax(problem(a, b, units, options), **converted("relax", options)))


def features(a: Times, b: ArrayLike | None = None, units: int | None = None, **options: Any) -> Features:
    """Returns a few numbers that say what kind of instance this is. The keywords are those of instance()."""
    return Features(**json.loads(_core.features(instance(a, b, units, **options))))


@takes("check", *INSTANCE_KEYWORDS)
def check(
    a: Times,
    b: ArrayLike | None = None,
    units: int | None = None,
    schedule: Any = None,
    *,
    certificate: Mapping[str, Any] | None = None,
    divisible: bool | None = None,
    callback: Callable[[float], object] | None = None,
    **options: Any,
) -> CheckResult:
    """Lists a schedule's violations, or gives its makespan and gaps. It verifies a certificate too.

    schedule is a Result, a mapping or a pair with an assignment and units, or an assignment alone. divisible is by
    default what that says. callback hears the part of the certificate's steps that is verified.
    """
    if divisible is None:
        divisible = schedule.get("divisible") if isinstance(schedule, Mapping) else getattr(schedule, "divisible", None)
    fields = _core.check(
        problem(a, b, units, options),
        schedule_parts(schedule),
        "" if certificate is None else json.dumps(dict(certificate)),
        callback,
        **converted("check", options | {"divisible": divisible}),
    )
    return CheckResult(**json.loads(fields))
