"""Makes a worker of a Python callable: python -m evenspan.worker FILE.py:FUNCTION

MODULE:FUNCTION takes one that can be imported. docs/methods.md has the protocol.
"""

import base64
import faulthandler
import importlib
import json
import os
import pickle
import sys
import time
from typing import Any, BinaryIO

import numpy as np

from . import _core
from ._instances import schedule_parts
from ._methods import RUNTIME, Caller, Method, failure_text
from ._results import Relaxation

BUFFER_BYTES = 1 << 16


def load(target: str) -> Method:
    place, colon, name = target.rpartition(":")
    if not colon or not place:
        raise ValueError(f"{target!r} is not FILE.py:FUNCTION")
    if not place.endswith(".py") and not os.path.isfile(place):
        module = importlib.import_module(place)
    else:
        sys.path.insert(0, os.path.dirname(os.path.abspath(place)))
        stem = os.path.splitext(os.path.basename(place))[0]
        module = type(sys)(f"_{stem}" if stem in sys.modules else stem)
        module.__file__ = os.path.abspath(place)
        sys.modules[module.__name__] = module
        with open(place, "rb") as file:  # Cached bytecode can miss an edit within the same second.
            exec(compile(file.read(), module.__file__, "exec"), vars(module))
    method: Method | None = getattr(module, name, None)
    if not callable(method):
        raise ValueError(f"{place} has no function {name}")
    return method


class Worker:
    def __init__(self) -> None:
        """Takes the study's two pipes for itself, so that nothing that the method prints or reads can disturb them."""
        self.requests: BinaryIO = os.fdopen(os.dup(0), "rb", BUFFER_BYTES)
        self.answers: BinaryIO = os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        faulthandler.enable()
        self.caller: Caller | None = None

    def say(self, **message: object) -> None:
        self.answers.write(json.dumps(message).encode() + b"\n")
        self.answers.flush()

    def take(self, method: Method) -> None:
        self.caller = Caller(method)
        self.say(ready=RUNTIME)

    def relaxation(self) -> Relaxation:
        self.say(ask="relaxation")
        fields = json.loads(self.requests.readline())
        fields.update({key: np.array(one, float) for key, one in fields.items() if isinstance(one, list)})
        return Relaxation(**fields)

    def answer(self, line: bytes) -> None:
        given, rest = _core.read_request(line)
        request: dict[str, Any] = json.loads(rest)
        if "setup" in request:
            return self.take(pickle.loads(base64.b64decode(request["setup"])))
        if self.caller is None:
            raise ValueError("the worker has no method; start it with FILE.py:FUNCTION")
        given = given or _core.instance_from_json(json.dumps(request["instance"]))
        relaxation = self.relaxation() if self.caller.takes_relaxation else None
        cpu_start, start = time.process_time(), time.perf_counter()
        schedule = self.caller.answer(given, request.get("seed", 0), request.get("settings", {}), relaxation)
        times = {"seconds": time.perf_counter() - start, "cpu_seconds": time.process_time() - cpu_start}
        assignment, units = schedule_parts(schedule)
        if units and not np.isfinite(units).all():
            raise ValueError(f"the units hold {next(count for count in units if not np.isfinite(count))}")
        self.say(assignment=assignment, **({"units": units} if units else {}), **times)


def serve(target: str | None = None) -> None:
    """Answers until its input ends. Without a target, the method comes in the first line."""
    worker = Worker()
    try:
        if target is not None:
            worker.take(load(target))
    except Exception as error:
        sys.exit(f"cannot load {target}: {failure_text(error)}")
    for line in worker.requests:
        try:
            if line.strip():
                worker.answer(line)
        except (Exception, SystemExit) as error:
            worker.say(failure=failure_text(error))


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    serve(sys.argv[1])
