"""Callables as methods: what they take, how they are called, and how they reach a worker."""

import base64
import contextlib
import functools
import inspect
import io
import json
import marshal
import os
import platform
import re
import sys
import sysconfig
import time
import traceback
import warnings
from collections.abc import Callable, Mapping
from types import CodeType, ModuleType
from typing import Any

from . import _core
from ._core import Instance
from ._instances import schedule_parts
from ._results import Relaxation

Method = Callable[..., Any]
Parts = tuple[list[int], list[float]]

RUNTIME = f"Python {platform.python_version()}"
PACKAGE = os.path.dirname(__file__)
LIBRARIES = (PACKAGE, *(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")))
START_WORKER = "import sys, json; sys.path[:] = json.loads(sys.argv[1]); from evenspan.worker import serve; serve()"


def is_users(path: str) -> bool:
    return not path.startswith((*LIBRARIES, "<frozen")) and "site-packages" not in path


def failure_text(error: BaseException) -> str:
    """Names the last line of the user's own code that the error passed through."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(PACKAGE)]
    frames = [frame for frame in frames if is_users(frame.filename)] or frames
    place = f" ({os.path.basename(frames[-1].filename)}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}".encode(errors="replace").decode()


def setting_value(text: str) -> object:
    """What a worker's JSON would make of it."""
    if re.fullmatch(r"[-+]?\d+", text):
        return int(text)
    if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text):
        return float(text)
    return {"true": True, "false": False}.get(text, text)


def relaxation_from(fields: tuple[Any, ...]) -> Relaxation:
    return Relaxation(fields[0].reshape(-1, len(fields[1])), *fields[1:])


class Caller:
    """Calls a method with what its signature asks for."""

    def __init__(self, method: Method) -> None:
        self.method = method
        parameters = inspect.signature(method).parameters
        self.randomised = "seed" in parameters
        self.takes_relaxation = "relaxation" in parameters
        rest = [one for one in list(parameters.values())[1:] if one.name not in ("seed", "relaxation")]
        named = [one.name for one in rest if one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY)]
        self.settings = None if any(one.kind == one.VAR_KEYWORD for one in rest) else named

    def answer(
        self, instance: Instance, seed: int, settings: Mapping[str, object], relaxation: Relaxation | None
    ) -> Any:
        keywords = dict(settings)
        if self.randomised:
            keywords["seed"] = seed
        if self.takes_relaxation:
            keywords["relaxation"] = relaxation
        return self.method(instance, **keywords)


def function_in(method: Any) -> Any:
    while isinstance(method, functools.partial):
        method = method.func
    return inspect.unwrap(method)


def code_text(thing: Any, seen: set[int]) -> str:
    """A function's code with the plain values and the user's functions that it names, but without its lines' numbers."""
    if isinstance(thing, bool | int | float | str | bytes | None):
        return repr(thing)
    if isinstance(thing, tuple | frozenset):
        parts = [code_text(one, seen) for one in thing]
        return repr(parts if isinstance(thing, tuple) else sorted(parts))
    if id(thing) in seen:
        return ""
    seen.add(id(thing))
    if isinstance(thing, CodeType):
        return code_text((thing.co_code, thing.co_names, thing.co_consts), seen)
    if isinstance(thing, functools.partial):
        return code_text((thing.func, thing.args, tuple(thing.keywords.items())), seen)
    if inspect.ismethod(thing):
        return code_text(thing.__func__, seen)
    if not inspect.isfunction(thing) or not is_users(thing.__code__.co_filename):
        return ""
    named = [thing.__globals__.get(name) for name in thing.__code__.co_names]
    for cell in thing.__closure__ or ():
        with contextlib.suppress(ValueError):
            named.append(cell.cell_contents)
    return code_text((thing.__code__, thing.__defaults__, tuple((thing.__kwdefaults__ or {}).items()), *named), seen)


def users_modules() -> dict[str, ModuleType]:
    files = {name: getattr(module, "__dict__", {}).get("__file__") for name, module in list(sys.modules.items())}
    return {name: sys.modules[name] for name, file in files.items() if isinstance(file, str) and is_users(file)}


@functools.lru_cache(maxsize=1)
def users_files(_module_count: int) -> list[str]:
    return [module.__file__ or "" for name, module in users_modules().items() if name != "__main__"]


def worker_words() -> list[str]:
    """A worker that waits is used again only while these stay the same, so they change with the user's files."""
    edits = 0
    for file in users_files(len(sys.modules)):
        with contextlib.suppress(OSError):
            edits += os.stat(file).st_mtime_ns
    return [
        sys.executable,
        "-c",
        START_WORKER,
        json.dumps([os.path.abspath(path) for path in sys.path]),
        f"{edits} {os.getcwd()}",
    ]


def pickled(name: str, method: Method) -> str:
    """The method's own module goes by value where it can, so that workers run what this process has loaded."""
    import cloudpickle

    class Pickler(cloudpickle.CloudPickler):  # type: ignore[misc]
        def reducer_override(self, thing: object) -> object:
            """Code keeps the name of its file, for tracebacks."""
            return (
                (marshal.loads, (marshal.dumps(thing),))
                if isinstance(thing, CodeType)
                else super().reducer_override(thing)
            )

    def text() -> str:
        Pickler(file := io.BytesIO()).dump(method)
        return base64.b64encode(file.getvalue()).decode()

    module = sys.modules.get(getattr(function_in(method), "__module__", ""))
    registered = cloudpickle.list_registry_pickle_by_value()
    if module and module.__name__ not in registered and is_users(getattr(module, "__file__", None) or PACKAGE):
        cloudpickle.register_pickle_by_value(module)
        try:
            with contextlib.suppress(Exception):
                return text()
        finally:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return text()
    except Exception as error:
        raise ValueError(f"processes=True cannot send the method {name} to a worker: {error}") from None


class GilWatch:
    """Hints once if callables keep one core busy while the study could use more."""

    LEAST_SECONDS = 1.0
    LEAST_CALLS = 4
    ONE_CORE = (0.5, 1.2)
    HINT = "Python's GIL holds this study to about one core; processes=True runs its callables on all of them"

    def __init__(self, threads: int | None) -> None:
        self.watching = min(threads or _core.default_threads(), _core.default_threads()) > 1
        self.hints: list[str] = []
        self.start = time.perf_counter()
        self.calls = 0
        self.cpu_seconds = 0.0

    def count(self, cpu_seconds: float) -> None:
        self.calls += 1
        self.cpu_seconds += cpu_seconds
        seconds = time.perf_counter() - self.start
        ripe = self.watching and self.calls >= self.LEAST_CALLS and seconds >= self.LEAST_SECONDS
        if ripe and self.ONE_CORE[0] < self.cpu_seconds / seconds < self.ONE_CORE[1]:
            self.watching = False
            self.hints.append(self.HINT)
            with contextlib.suppress(Warning):  # As an error, it would fail a row.
                warnings.warn(self.HINT, stacklevel=1)


class Adapted(Caller):
    """A method as the library takes it. One with a parameter named seed is randomised, so repeats apply to it."""

    def __init__(self, name: str, method: Method, processes: bool, watch: GilWatch | None = None) -> None:
        if not callable(method):
            raise ValueError(f"the method {name} is neither a built-in one's name nor a callable")
        super().__init__(method)
        self.name = name
        self.worker = worker_words() if processes else []
        self.setup = pickled(name, method) if processes else ""
        self.source = code_text(method, set()) or code_text(type(method).__call__, set())
        self.runtime = RUNTIME
        self.watch = watch

    def __call__(
        self, instance: Instance, seed: int, settings: dict[str, str], relaxation: tuple[Any, ...] | None
    ) -> Parts | str:
        start = time.thread_time()
        try:
            values = {key: setting_value(text) for key, text in settings.items()}
            return schedule_parts(
                self.answer(instance, seed, values, relaxation_from(relaxation) if relaxation else None)
            )
        except Exception as error:
            return failure_text(error)
        finally:
            if self.watch:
                self.watch.count(time.thread_time() - start)
