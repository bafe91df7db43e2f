"""The continuous bound's cost for each pair, at points drawn from the whole range of instances."""

import argparse
import json
import math
import random
import statistics
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from common import FAMILIES, GRID, PROGRAM, Run, header, release, row, run

TOLERANCE = 1e-4
VARIANTS = ["plain"] * 4 + ["a = 0", "b = 0", "barred", "limits"]
LEAST_PAIRS = 1000
LARGE_PAIRS = 1e6
LARGE_EVERY = 40  # One point in so many has more pairs than that.
MOST_PAIRS = 4e6
REPEATED_SECONDS = 0.2  # A quicker run is timed three times.


@dataclass(frozen=True)
class Point:
    family: str
    tasks: int
    machines: int
    units: int
    variant: str = "plain"
    seed: int = 1

    @property
    def pairs(self) -> int:
        return self.tasks * self.machines

    def __str__(self) -> str:
        return f"{self.family} {self.tasks}x{self.machines}, N = {self.units}, {self.variant}"


@dataclass
class Timing:
    seconds: float
    megabytes: float
    sides: tuple[float, float]

    @property
    def met(self) -> bool:
        return self.sides[1] <= self.sides[0] * (1 + TOLERANCE)


def log_uniform(draws: random.Random, low: float, high: float) -> float:
    return low * math.pow(high / low, draws.random())


def draw_point(draws: random.Random, large: bool) -> Point:
    least, most = (LARGE_PAIRS, MOST_PAIRS) if large else (LEAST_PAIRS, LARGE_PAIRS)
    while True:
        machines = round(log_uniform(draws, 2, 200))
        tasks = round(machines * log_uniform(draws, 1, 1000))
        if 30 <= tasks <= 100_000 and least <= tasks * machines <= most:
            family, units = draws.choice([*FAMILIES, "skewed"]), round(machines * log_uniform(draws, 1, 1000))
            return Point(family, tasks, machines, units, draws.choice(VARIANTS), draws.randrange(10**6))


def skew(path: Path, draws: random.Random) -> None:
    """Makes each time that is above 0 a product of log-normal factors for the task, the machine and the pair."""
    instance = json.loads(path.read_text())
    of_task, of_machine, of_pair = 1.5 * draws.random(), 1.5 * draws.random(), log_uniform(draws, 0.03, 1.5)
    for matrix in (instance["a"], instance.get("b", [])):
        paces = [draws.lognormvariate(0, of_machine) for _ in instance["a"][0]]
        for times in matrix:
            size = draws.lognormvariate(0, of_task)
            times[:] = [
                t and size * pace * draws.lognormvariate(0, of_pair) for t, pace in zip(times, paces, strict=True)
            ]
    path.write_text(json.dumps(instance))


def write_instance(point: Point, path: Path) -> None:
    draws = random.Random(point.seed)
    even = point.units / point.machines
    lows = [draws.choice([0, int(even * draws.random())]) for _ in range(point.machines)]
    highs = [draws.choice(["inf", str(1 + int(low + 2 * even * draws.random()))]) for low in lows]
    flags = {
        "plain": [],
        "a = 0": ["--a-range", "0:0"],
        "b = 0": ["--b-range", "0:0"],
        "barred": ["--barred", str(draws.uniform(0.1, 0.9))],
        "limits": ["--min-units", ",".join(map(str, lows)), "--max-units", ",".join(highs)],
    }[point.variant]
    family = "paper" if point.family == "skewed" else point.family
    size = f"--tasks {point.tasks} --machines {point.machines} --units {point.units} --seed {point.seed}"
    run("generate", "--family", family, *size.split(), *flags, "--out", path)
    if point.family == "skewed":
        # A child's peak memory counts its parent's, so this process must stay small.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(skew, path, draws).result()


def time_bound(path: Path, program: Path = PROGRAM, threads: int = 1, repeats: int = 3) -> Timing:
    """The bound's own phase, in the quickest of a few runs."""
    timings: list[Timing] = []
    while len(timings) < repeats and (threads > 1 or not timings or timings[0].seconds < REPEATED_SECONDS):
        done = run(
            "solve", path, *f"--method lpt --bound continuous --json --threads {threads}".split(), program=program
        )
        result = done.json()
        sides = (result["continuous_bound"], result["continuous_upper"] or math.inf)
        timings.append(Timing(result["statistics"]["seconds_continuous_bound"], done.megabytes, sides))
    return min(timings, key=lambda timing: timing.seconds)


def study(flags: str, program: Path) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        return run("study", *flags.split(), "--threads", 1, "--out", folder, program=program)


def unit_seconds() -> float:
    """Version 1.1's time for a pair of `paper` at 120x10."""
    count = 500
    flags = f"--tasks 120 --machines 10 --methods lpt --instances {count}"
    bound, rest = (
        min(study(own, release("1.1")).seconds for _ in range(3)) for own in (flags, f"{flags} --bound none")
    )
    return (bound - rest) / (count * 1200)


def print_map(costs: dict[Point, float], columns: dict[str, Callable[[Point], bool]], title: str) -> None:
    header(f"Geometric mean (worst), by {title}", *columns)
    for family in [*FAMILIES, "skewed"]:
        cells = [[costs[p] for p in costs if p.family == family and holds(p)] for holds in columns.values()]
        row(family, *(f"{statistics.geometric_mean(own):.1f} ({max(own):.1f})" if own else "" for own in cells))


def cost_map(options: argparse.Namespace, path: Path) -> None:
    draws = random.Random(options.seed)
    points = [draw_point(draws, number % LARGE_EVERY == LARGE_EVERY - 1) for number in range(options.points)]
    unit = unit_seconds()
    ours: dict[Point, Timing] = {}
    theirs: dict[Point, Timing] = {}
    for point in points:
        write_instance(point, path)
        ours[point] = time_bound(path)
        if point.pairs <= options.release_pairs:
            theirs[point] = time_bound(path, release())
            assert max(ours[point].sides[0], theirs[point].sides[0]) <= min(
                ours[point].sides[1], theirs[point].sides[1]
            )

    def cost(timings: dict[Point, Timing]) -> dict[Point, float]:
        return {point: timing.seconds / point.pairs / unit for point, timing in timings.items()}

    def band(low: int, high: float) -> Callable[[Point], bool]:
        return lambda point: low <= point.tasks / point.machines < high

    def variant(name: str) -> Callable[[Point], bool]:
        return lambda point: point.variant == name

    print(f"\nThe unit is {unit * 1e6:.2f} µs.")
    bands = {"1 to 3": band(0, 3), "3 to 30": band(3, 30), "30 to 300": band(30, 300), "300 up": band(300, math.inf)}
    print_map(cost(ours), bands, "tasks a machine")
    print_map(cost(ours), {name: variant(name) for name in VARIANTS}, "variant")
    header("Cost for each pair", "Points", "Geometric mean", "Above 12", "Worst", "At", "Tolerance missed")
    shared = {point: ours[point] for point in theirs}
    for name, timings in [("Ours", ours), ("Ours, on the release's points", shared), ("The release", theirs)]:
        if costs := cost(timings):
            worst = max(costs, key=costs.__getitem__)
            mean, above = statistics.geometric_mean(costs.values()), sum(own > 12 for own in costs.values())
            missed = sum(not timing.met for timing in timings.values())
            row(name, len(costs), f"{mean:.2f}", above, f"{costs[worst]:.1f}", worst, missed)
    slower = [ours[point].seconds / theirs[point].seconds for point in theirs]
    print(f"\nA fifth slower than the release on {sum(ratio > 1.2 for ratio in slower)} points.")
    for ratio, place in sorted(zip(slower, map(str, theirs), strict=True))[-3:]:
        print(f"- {ratio:.2f} times at {place}")


def growth(options: argparse.Namespace, path: Path) -> None:
    header("Ten times the tasks", "Machines", "Tasks", "Time, as a multiple", "Peak memory, as a multiple")
    for family in [*FAMILIES, "skewed"]:
        for machines, tasks in [(10, 300), (50, 2000)]:
            point = Point(family, tasks, machines, 10 * machines, seed=options.seed)
            timings = []
            for own in (point, replace(point, tasks=10 * tasks)):
                write_instance(own, path)
                timings.append(time_bound(path))
            few, many = timings
            row(family, machines, tasks, f"{many.seconds / few.seconds:.1f}", f"{many.megabytes / few.megabytes:.1f}")


def threads(options: argparse.Namespace, path: Path) -> None:
    header("10,000x100", "One thread, s", "Two, s", "Ratio", "The same bits")
    for family in [*FAMILIES, "skewed"]:
        write_instance(Point(family, 10_000, 100, 1000, seed=options.seed), path)
        one, two = (time_bound(path, threads=count, repeats=2) for count in (1, 2))
        row(
            family,
            f"{one.seconds:.2f}",
            f"{two.seconds:.2f}",
            f"{one.seconds / two.seconds:.2f}",
            one.sides == two.sides,
        )


def grid(options: argparse.Namespace, _: Path) -> None:
    """Each time is the median of five runs, with the two sides in turn."""
    header("The paper's grid with paper,lpt", "The release, instances a second", "Ours", "Ratio")
    for family in FAMILIES:
        count = 100 if family == "paper" else 20
        flags = f"{GRID} --family {family} --methods paper,lpt --instances {count} --seed {options.seed}"
        times = [(study(flags, release()).seconds, study(flags, PROGRAM).seconds) for _ in range(5)]
        before, after = (statistics.median(side) for side in zip(*times, strict=True))
        row(family, f"{20 * count / before:,.0f}", f"{20 * count / after:,.0f}", f"{before / after:.2f}")


def main() -> None:
    parts = {"map": cost_map, "growth": growth, "threads": threads, "grid": grid}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=5)
    parser.add_argument("--points", type=int, default=200)
    parser.add_argument("--release-pairs", type=float, default=3e4, help="run the release too, up to this many pairs")
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in options.parts:
            parts[name](options, Path(folder) / "instance.json")


if __name__ == "__main__":
    main()
