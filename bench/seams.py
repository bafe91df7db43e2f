"""Looks for seams: points where the solver is far worse than a release, or than itself with one more task or copy.

Run it through bench/seams. Each point is drawn from the seed: a list of durations, one with speeds, or kinds with copies.
"""

import argparse
import json
import math
import random
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from common import PROGRAM, Run, header, release, row, run

LEAST_GAP = 1e-3
FACTOR = 3  # By which neighbours may differ,
LEAST_SECONDS = 0.1  # where either takes so long.
MOST_OLD_PAIRS = 2e7  # Version 1.1 lays out every pair.


@dataclass(frozen=True)
class Point:
    kind: str
    tasks: int
    count: int  # Machines, or copies of each kind.
    kinds: int
    top: int  # The longest time; 0 for real ones.
    units: int  # For each machine; 0 without b.
    seed: int

    def __str__(self) -> str:
        machines = f"{self.kinds}×{self.count} machines"
        return f"{self.kind}, {self.tasks} tasks up to {self.top or 'real'}, {machines}, {self.units}m units, seed {self.seed}"

    def neighbour(self) -> "Point":
        return replace(self, count=self.count + 1) if self.kind == "copies" else replace(self, tasks=self.tasks + 1)

    def write(self, path: Path, for_old: bool = False) -> list[str]:
        """Returns the flags that go with the file. Version 1.1 has no copies."""
        draws = random.Random(self.seed)
        low = draws.choice([0, 0, 0.2, 0.5, 0.9])
        speeds = [draws.randint(1, 9) for _ in range(self.count)]

        def time() -> float:
            return draws.randint(max(1, int(low * self.top)), self.top) if self.top else draws.uniform(low, 1)

        if self.kind != "copies":
            with path.open("w") as file:
                file.writelines(f"{time()}\n" for _ in range(self.tasks))
            machines = (
                ["--speeds", ",".join(map(str, speeds))] if self.kind == "speeds" else ["--machines", str(self.count)]
            )
            return [*machines, "--shape", f"{self.tasks}x1"]
        with path.open("w") as file:
            file.write(f'{{"units": {self.kinds * self.count * max(1, self.units)}')
            for key in "ab" if self.units else "a":
                for task in range(self.tasks):
                    times = [time() for _ in range(self.kinds)]
                    spelled = [one for one in times for _ in range(self.count)] if for_old else times
                    file.write((", " if task else f', "{key}": [') + json.dumps(spelled))
                file.write("]")
            file.write("}")
        return [] if for_old else ["--copies", str(self.count)]


def draw_point(draws: random.Random) -> Point:
    def between(low: float, high: float) -> int:
        return round(low * math.pow(high / low, draws.random()))

    kind, seed = draws.choice(["list", "list", "speeds", "copies", "copies"]), draws.randrange(10**6)
    if kind != "copies":
        tasks = between(3, 1e6)
        machines = max(2, min(tasks // between(1, 1000), 20_000 if kind == "speeds" else tasks))
        return Point(kind, tasks, machines, 1, draws.choice([0, between(10, 1e9), between(10, 1e9)]), 0, seed)
    while True:
        kinds, copies = between(1, 50), between(1, 3000)
        if 3 <= (tasks := kinds * copies * between(1, 100)) <= 1e6 / kinds and kinds * copies > 1:
            return Point(
                kind,
                tasks,
                copies,
                kinds,
                draws.choice([0, between(10, 1e4)]),
                draws.choice([0, between(2, 100)]),
                seed,
            )


def gap_of(done: Run) -> float:
    gap = done.json()["gap"]
    return math.inf if gap is None else float(gap)


def judge(point: Point, options: argparse.Namespace) -> dict[str, str]:
    """What it finds at the point, by target."""
    found = {}
    with tempfile.TemporaryDirectory() as scratch:
        path, proof, schedule = (Path(scratch, name) for name in ("instance", "proof.json", "schedule.json"))

        def solve(flags: list[str], *more: object, program: Path = PROGRAM) -> Run:
            return run("solve", path, *flags, *more, "--threads", 1, "--json", program=program)

        flags = point.write(path)
        ours = solve(flags, "--time-limit", options.seconds, "--certificate", proof, "--out", schedule)
        try:
            checked = run("check", path, schedule, *flags, "--certificate", proof, "--threads", 1, "--json")
            if checked.seconds > max(1, 10 * ours.seconds):
                found["certificate"] = f"verified in {checked.seconds:.1f} s, solved in {ours.seconds:.2f} s"
        except subprocess.CalledProcessError as error:
            found["certificate"] = json.loads(error.output)["certificate"]
        fixed = ["--method", "search", "--bound", "none", "--effort", options.effort]
        first = solve(flags, *fixed)
        sides: dict[str, Any] = solve(flags, "--method", "lpt", "--bound", "continuous").json()
        if not (sides["continuous_upper"] or math.inf) <= sides["continuous_bound"] * (1 + 1e-4):
            found["tolerance"] = f"{sides['continuous_bound']} to {sides['continuous_upper']}"
        if gap_of(ours) > LEAST_GAP:
            theirs = [gap_of(solve(flags, "--time-limit", options.seconds, program=release("1.2")))]
            if point.tasks * point.kinds * point.count <= MOST_OLD_PAIRS:
                theirs.append(
                    gap_of(solve(point.write(path, True), "--time-limit", options.seconds, program=release("1.1")))
                )
            if gap_of(ours) > 2 * min(theirs):
                found["gap"] = f"{gap_of(ours):.3%} against " + " and ".join(f"{gap:.3%}" for gap in theirs)
        second = solve(point.neighbour().write(path), *fixed)
        (small, large), (quick, slow) = (
            sorted(pair) for pair in ((first.megabytes, second.megabytes), (first.seconds, second.seconds))
        )
        spent = all(one.json()["stopped_by"] == "effort" for one in (first, second))
        if large > FACTOR * small or (spent and slow > max(LEAST_SECONDS, FACTOR * quick)):
            found["neighbour"] = f"{small:.0f} and {large:.0f} MB, {quick:.2f} and {slow:.2f} s"
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=13, help="the solver was tuned on 1, 2, 3, 11 and 12")
    parser.add_argument("--points", type=int, default=300)
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--effort", type=float, default=0.2, help="for the neighbours")
    parser.add_argument("--jobs", type=int, default=1, help="points at once, each on one thread")
    options = parser.parse_args()
    draws = random.Random(options.seed)
    points = [draw_point(draws) for _ in range(options.points)]
    counts = dict.fromkeys(["gap", "neighbour", "certificate", "tolerance"], 0)
    release("1.1"), release("1.2")
    header("Point", "Target", "Found")
    with ThreadPoolExecutor(options.jobs) as pool:
        for point, found in zip(points, pool.map(lambda point: judge(point, options), points), strict=True):
            for target, text in found.items():
                counts[target] += 1
                row(point, target, text)
    header(
        "Points",
        "Gaps over 0.1% and twice a release's",
        "Neighbours apart",
        "Certificates undecided or slow",
        "Tolerances missed",
    )
    row(len(points), *counts.values())


if __name__ == "__main__":
    main()
