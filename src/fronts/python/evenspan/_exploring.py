"""Questions beyond one schedule."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from . import _core
from ._core import Instance
from ._instances import MOST_UNITS, Limits, Times, instance
from ._methods import Adapted, Method
from ._options import converted, listed, pass_on, takes
from ._results import Frontier, FrontierPoint, WorstResult

Counts = int | str | Iterable[int]


@takes("worst")
def worst(
    method: str | Method,
    tasks: int,
    machines: int,
    units: int | None = None,
    *,
    versus: str | Method | None = None,
    custom_methods: Mapping[str, Method] | None = None,
    processes: bool = False,
    **options: Any,
) -> WorstResult:
    """Searches for the instance on which a method does worst against the optimum, or against versus.

    Either is a spelling or a callable, and processes runs those in workers, as for study().
    """
    own = [Adapted(name, custom, processes) for name, custom in (custom_methods or {}).items()]
    names: dict[str, str | None] = {}
    for role, given in (("method", method), ("versus", versus)):
        if given is None or isinstance(given, str):
            names[role] = given
        else:
            own.append(Adapted(f"<{role}>", given, processes))
            names[role] = own[-1].name
    found, fields = _core.worst(
        own, **names, tasks=tasks, machines=machines, units=units, **converted("worst", options)
    )
    result = WorstResult(found, **json.loads(fields))
    pass_on(result.warnings)
    return result


def counts_text(counts: Counts | None) -> str:
    if isinstance(counts, range) and counts and counts.step > 0:
        return f"{counts.start}:{counts[-1]}:{counts.step}"
    return ",".join(map(str, listed(counts) or []))


@takes("frontier")
def frontier(
    a: Times,
    b: ArrayLike | None = None,
    units: Counts | None = None,
    *,
    machines: Counts | None = None,
    min_units: Limits = None,
    max_units: Limits = None,
    **options: Any,
) -> Frontier:
    """The makespan against the units, or against the machines for a list of durations.

    Either is a range, a list or "FROM:TO:STEP". With a deadline, it looks only for the least count that meets it.
    """
    one = 1 if machines is not None and not isinstance(a, Instance) else None
    fields = json.loads(
        _core.frontier(
            instance(a, b, MOST_UNITS, machines=one, min_units=min_units, max_units=max_units),
            units=counts_text(units),
            machines=counts_text(machines),
            **converted("frontier", options),
        )
    )
    fields["points"] = [FrontierPoint(**point) for point in fields["points"]]
    fields["least"] = fields["least"] and FrontierPoint(**fields["least"])
    pass_on(fields["warnings"])
    return Frontier(**fields)
