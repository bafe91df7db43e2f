"""Turning users' values into what the library takes. The keywords come from its own table of options."""

import inspect
import math
import numbers
import os
import shlex
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._frames import in_seconds

Function = TypeVar("Function", bound=Callable[..., Any])


def matrix(name: str, values: Any) -> NDArray[np.float64]:
    try:
        if np.iscomplexobj(values) or np.ma.is_masked(values):
            raise TypeError("it holds complex or masked values")
        array = np.asarray(in_seconds(values), dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be rows of real numbers, all of one length: {error}") from None
    if array.ndim != 2:
        raise ValueError(
            f"{name} has the shape {array.shape}; it needs a row for each task and a column for each machine"
            + (". For a list of durations, give machines= or speeds=" if array.ndim == 1 else "")
        )
    return np.ascontiguousarray(array)


def whole(name: str, value: object) -> int:
    if not isinstance(value, numbers.Real) or not abs(float(value)) <= 2**53 or float(value) % 1 != 0:
        raise ValueError(f"{name} = {value!r} is not a whole number of at most 15 digits")
    return int(float(value))


def listed(values: Any) -> list[Any] | None:
    """One value or several, as a list."""
    if values is None:
        return None
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str | bytes) else [values]


def pass_on(notes: list[str]) -> None:
    """Warns at the line that called the caller."""
    for note in notes:
        warnings.warn(note, stacklevel=3)


def limits(name: str, given: Any, none: float) -> list[float]:
    """None in a list means no limit for that machine."""
    return [float(one) for one in matrix(name, [[none if one is None else one for one in listed(given) or []]])[0]]


def pool_size(threads: int | None, stacklevel: int = 3) -> int | None:
    """Returns threads, and warns if this process cannot have them."""
    if threads != 1 and _core.forked_after_threads():
        warnings.warn(
            "this process was forked after evenspan had started threads, so evenspan runs on one thread here; pass "
            'threads=1, or start workers with multiprocessing.get_context("spawn")',
            RuntimeWarning,
            stacklevel=stacklevel,
        )
    return threads


def value_for(name: str, form: str, value: Any) -> Any:
    if value is None:
        return None
    if name == "shape" and not isinstance(value, str):
        return "x".join(map(str, value))
    if name in ("commands", "workers") and isinstance(value, Mapping):
        return [f"{key}={line if isinstance(line, str) else shlex.join(map(str, line))}" for key, line in value.items()]
    if name == "memory":
        return str(value)
    if name == "labels" and isinstance(value, Mapping):
        return [f"{method}={text}" for method, text in value.items()]
    if name.endswith("_column"):
        return ",".join(listed(value) or [])
    match form:
        case "switch":
            return bool(value)
        case "numbers":
            return listed(value)
        case "words":
            return value.split(",") if isinstance(value, str) else [str(word) for word in listed(value) or []]
        case "each":
            return [os.fspath(entry) for entry in listed(value) or []]
        case "minima" | "maxima":
            return limits(name, value, 0 if form == "minima" else math.inf)
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def converted(command: str, given: Mapping[str, Any]) -> dict[str, Any]:
    forms = {name: form for name, form, *_ in _core.options[command]}
    if unknown := [name for name in given if name not in forms]:
        raise TypeError(f"{command}() got an unexpected keyword argument {unknown[0]!r}")
    if "threads" in forms:
        pool_size(given.get("threads"), stacklevel=4)
    return {name: value_for(name, forms[name], value) for name, value in given.items()}


def takes(command: str, *more: str) -> Callable[[Function], Function]:
    """Shows a function's **options as the keywords of that command, and any more, in its signature and its help."""

    def show(function: Function) -> Function:
        signature = inspect.signature(function)
        own = list(signature.parameters.values())[:-1]
        rows = [row for row in _core.options[command] if row[0] not in signature.parameters]
        defaults = {name: None if usual in ("", []) or name == "threads" else usual for name, _, usual, *_ in rows}
        defaults |= {name: None for name in more if name not in defaults}
        own += [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=one) for name, one in defaults.items()]
        vars(function)["__signature__"] = signature.replace(parameters=own)
        lines = [f"{name}: {meaning}" for name, _, _, meaning, _ in rows]
        function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", *lines])
        return function

    return show
