"""What the benchmark scripts share: running the program, the records, and printing tables."""

import csv
import functools
import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = Path(os.environ.get("EVENSPAN", ROOT / "build/release/evenspan"))
TOLERANCE = 1e-9
FAMILIES = ["paper", "uniform", "machine-correlated", "task-correlated", "identical"]
GRID = "--tasks 30:120:30 --machines 2:10:2"


@dataclass
class Run:
    output: str
    seconds: float
    megabytes: float

    def json(self) -> Any:
        return json.loads(self.output)


def run(*arguments: object, program: Path = PROGRAM) -> Run:
    """Runs a program to its end, with its wall time and peak memory. A failure raises."""
    command = [str(program), *map(str, arguments)]
    # A child's own peak would count this process's memory too, so GNU time stands between.
    with tempfile.NamedTemporaryFile("r") as peak:
        start = time.perf_counter()
        done = subprocess.run(["time", "-q", "-f", "%M", "-o", peak.name, *command], stdout=subprocess.PIPE, text=True)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise subprocess.CalledProcessError(done.returncode, command, done.stdout)
        return Run(done.stdout, seconds, int(peak.read()) * 1024 / 1e6)


@functools.cache
def release(version: str = "1.2") -> Path:
    """The program of that version, built if need be."""
    return Path(run({"1.1": "307a004", "1.2": "c025fc7"}[version], program=ROOT / "bench/release").output.strip())


def checked_makespan(instance: Path, schedule: object, scratch: Path) -> float:
    """The makespan as `evenspan check` finds it. An infeasible schedule raises."""
    (scratch / "schedule.json").write_text(json.dumps(schedule))
    return float(run("check", instance, scratch / "schedule.json", "--bound", "none", "--json").json()["makespan"])


def read_csv(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def on_grid(name: str) -> bool:
    """Whether a reference instance is one of the twenty on the paper's grid."""
    family, size, units = name.split("-")
    tasks, machines = map(int, size.split("x"))
    return family == "paper" and tasks <= 120 and units == f"N{10 * machines}"


def at_most(value: float, limit: float) -> bool:
    return value <= limit * (1 + TOLERANCE)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    print("|" + "---|" * len(cells))
