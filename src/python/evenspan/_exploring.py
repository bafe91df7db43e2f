"""Questions beyond one schedule."""

import json
import warnings
from collections.abc import Iterable, Mapping

from . import _core
from ._instances import listed, pool_size
from ._results import WorstResult
from ._studies import Commands, Method, adapt, command_lines


def worst(
    method: str | Method,
    tasks: int,
    machines: int,
    units: int | None = None,
    *,
    versus: str | Method | None = None,
    custom_methods: Mapping[str, Method] | None = None,
    commands: Commands | None = None,
    family: str = "paper",
    a_range: str | None = None,
    b_range: str | None = None,
    divisible: bool = False,
    betas: Iterable[float] | None = None,
    effort: float | None = None,
    time_limit: float | None = None,
    seed: int = 1,
    threads: int | None = None,
) -> WorstResult:
    """Searches for the instance on which a method does worst against the optimum, or against versus.

    Either is a name, or a callable as for study(). The other options are the flags of `evenspan worst`.
    """
    own = [adapt(name, custom) for name, custom in (custom_methods or {}).items()]
    names: dict[str, str | None] = {}
    for role, given in (("method", method), ("versus", versus)):
        if given is None or isinstance(given, str):
            names[role] = given
        else:
            own.append(adapt(f"<{role}>", given))
            names[role] = own[-1][0]
    instance, fields = _core.worst(
        own,
        **names,
        commands=command_lines(commands),
        tasks=tasks,
        machines=machines,
        units=units,
        family=family,
        a_range=a_range,
        b_range=b_range,
        divisible=bool(divisible),
        betas=listed(betas),
        effort=effort,
        time_limit=time_limit,
        seed=seed,
        threads=pool_size(threads),
    )
    result = WorstResult(instance, **json.loads(fields))
    for note in result.warnings:
        warnings.warn(note, stacklevel=2)
    return result
