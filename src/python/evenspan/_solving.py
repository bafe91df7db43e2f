"""The calls on one instance. Each takes a, b and units, an Instance, or durations with machines or speeds."""

import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from . import _core
from ._instances import Limits, Times, instance, listed, machine_numbers, pool_size, schedule_parts
from ._results import CheckResult, Ladder, LadderTrial, Progress, Result, Shares, Split


def solve(
    a: Times,
    b: ArrayLike | None = None,
    units: int | None = None,
    *,
    method: str = "exact",
    divisible: bool = False,
    bound: str = "full",
    bound_tolerance: float = 1e-4,
    betas: Iterable[float] | None = None,
    effort: float | None = None,
    time_limit: float | None = None,
    gap: float = 0,
    start: Any = None,
    certify: bool = False,
    seed: int = 1,
    threads: int | None = None,
    callback: Callable[[Progress], bool | None] | None = None,
    machines: int | None = None,
    speeds: Iterable[float] | None = None,
    min_units: Limits = None,
    max_units: Limits = None,
) -> Result:
    """Finds one schedule, with its bounds and gap. The options are the flags of `evenspan solve`.

    start is a Result, a pair (assignment, units) or an assignment; the result is never worse. certify makes the
    certificate prove the whole bound. callback sees each improvement, and returning False stops the run.
    """

    def go_on(seconds: float, makespan: float, proved: float | None) -> bool:
        answer = callback(Progress(seconds, makespan, proved)) if callback else None
        return answer is None or bool(answer)

    result, certificate = _core.solve(
        instance(a, b, units, machines=machines, speeds=speeds, min_units=min_units, max_units=max_units),
        None if start is None else schedule_parts(start),
        go_on if callback else None,
        method=method,
        divisible=bool(divisible),
        bound=bound,
        bound_tolerance=bound_tolerance,
        betas=listed(betas),
        effort=effort,
        time_limit=time_limit,
        gap=gap,
        certify=bool(certify),
        seed=seed,
        threads=pool_size(threads),
    )
    return Result(**json.loads(result), certificate=json.loads(certificate))


def lower_bound(
    a: Times,
    b: ArrayLike | None = None,
    units: int | None = None,
    *,
    divisible: bool = False,
    bound: str = "full",
    bound_tolerance: float = 1e-4,
    effort: float | None = None,
    time_limit: float | None = None,
    gap: float = 0,
    seed: int = 1,
    threads: int | None = None,
    machines: int | None = None,
    speeds: Iterable[float] | None = None,
    min_units: Limits = None,
    max_units: Limits = None,
) -> float:
    """Returns a proved bound on the makespan of every schedule. bound is continuous or full."""
    return _core.lower_bound(
        instance(a, b, units, machines=machines, speeds=speeds, min_units=min_units, max_units=max_units),
        divisible=bool(divisible),
        bound=bound,
        bound_tolerance=bound_tolerance,
        effort=effort,
        time_limit=time_limit,
        gap=gap,
        seed=seed,
        threads=pool_size(threads),
    )


def ladder(
    a: Times,
    b: ArrayLike | None = None,
    units: int | None = None,
    *,
    betas: Iterable[float] | None = None,
    threads: int | None = None,
    machines: int | None = None,
    speeds: Iterable[float] | None = None,
    min_units: Limits = None,
    max_units: Limits = None,
) -> Ladder:
    """Returns the equal split and each beta beside Lemma 1 and the best whole split, on the paper's assignment."""
    fields = json.loads(
        _core.ladder(
            instance(a, b, units, machines=machines, speeds=speeds, min_units=min_units, max_units=max_units),
            betas=listed(betas),
            threads=pool_size(threads),
        )
    )
    fields.update(
        equal=LadderTrial(**fields["equal"]),
        trials=[LadderTrial(**trial) for trial in fields["trials"]],
        lemma1=Shares(**fields["lemma1"]),
        best_beta=LadderTrial(**fields["best_beta"]),
        best_whole=Split(**fields["best_whole"]),
    )
    return Ladder(**fields)


def lemma1(
    a: Times,
    b: ArrayLike | None = None,
    units: int | None = None,
    assignment: ArrayLike = (),
    *,
    machines: int | None = None,
    speeds: Iterable[float] | None = None,
    min_units: Limits = None,
    max_units: Limits = None,
) -> Shares:
    """Returns the best divisible split of one assignment, which is no bound on other assignments."""
    return Shares(
        *_core.lemma1(
            instance(a, b, units, machines=machines, speeds=speeds, min_units=min_units, max_units=max_units),
            machine_numbers(assignment),
        )
    )


def check(
    a: Times,
    b: ArrayLike | None = None,
    units: int | None = None,
    schedule: Any = None,
    *,
    certificate: Mapping[str, Any] | None = None,
    divisible: bool | None = None,
    bound: str | None = None,
    bound_tolerance: float = 1e-4,
    effort: float | None = None,
    time_limit: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    machines: int | None = None,
    speeds: Iterable[float] | None = None,
    min_units: Limits = None,
    max_units: Limits = None,
    callback: Callable[[float], object] | None = None,
) -> CheckResult:
    """Lists a schedule's violations, or gives its makespan and gaps. It verifies a certificate too.

    schedule is a Result, a mapping or a pair with an assignment and units, or an assignment alone. callback
    hears the part of the certificate's steps that is verified.
    """
    if divisible is None:
        divisible = schedule.get("divisible") if isinstance(schedule, Mapping) else getattr(schedule, "divisible", None)
    fields = _core.check(
        instance(a, b, units, machines=machines, speeds=speeds, min_units=min_units, max_units=max_units),
        schedule_parts(schedule),
        "" if certificate is None else json.dumps(dict(certificate)),
        callback,
        divisible=bool(divisible),
        bound=bound,
        bound_tolerance=bound_tolerance,
        effort=effort,
        time_limit=time_limit,
        seed=seed,
        threads=pool_size(threads),
    )
    return CheckResult(**json.loads(fields))
