"""Measures what workers, score() and round cost. It needs the Python module: see docs/benchmarks.md."""

import argparse
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

import evenspan
import numpy as np
from common import FAMILIES, ROOT, header, read_csv, row

sys.path.append(str(ROOT / "examples"))
from heuristic import mine  # noqa: E402

RUNS = 5


def trivial(instance: evenspan.Instance) -> list[int]:
    return [0] * instance.tasks


def spinning(instance: evenspan.Instance, seconds: float = 0.002) -> list[int]:
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        sum(range(300))
    return [task % instance.machines for task in range(instance.tasks)]


def timed(call: Callable[..., object], *arguments: Any, **options: Any) -> float:
    start = time.perf_counter()
    call(*arguments, **options)
    return time.perf_counter() - start


def study_seconds(**options: Any) -> float:
    with tempfile.TemporaryDirectory() as out:
        return timed(evenspan.study, out, **options)


def each_seconds(count: int, **options: Any) -> float:
    """For one more instance in each cell, which leaves out starting and reporting."""
    return statistics.median(
        (study_seconds(instances=2 * count, **options) - study_seconds(instances=count, **options)) / count
        for _ in range(RUNS)
    )


def calls() -> None:
    header("Size", "A worker's call, ms", "The continuous bound, ms")
    for tasks, machines, count in ((12, 3, 3000), (120, 10, 1500), (1000, 50, 50)):
        size = {"tasks": tasks, "machines": machines, "threads": 1}
        plain = each_seconds(count, methods="lpt", bound="none", **size)
        call = each_seconds(count, methods=["lpt", trivial], bound="none", processes=True, **size)
        row(
            f"{tasks}×{machines}",
            f"{1e3 * (call - plain):.3f}",
            f"{1e3 * (each_seconds(count, methods='lpt', **size) - plain):.3f}",
        )


def threads() -> None:
    header("A pure Python method of 2 ms", "Two threads against one, start to finish")
    for processes in (False, True):
        grid = {"preset": "paper", "instances": 100, "methods": ["lpt", spinning], "processes": processes}
        row(
            "In workers" if processes else "As a callable",
            f"{study_seconds(threads=1, **grid) / study_seconds(threads=2, **grid):.2f}",
        )


def worst() -> None:
    header("worst at", "Instances tried in 20 s")
    for tasks, machines in ((8, 3), (30, 5)):
        row(f"{tasks}×{machines}", evenspan.worst(mine, tasks, machines, time_limit=20, processes=True).evaluations)


def scores() -> None:
    header("score() again, on a method of 1 ms", "Over the method's own time")
    for name, grid in (
        ("The paper's grid", {"preset": "paper", "instances": 10}),
        ("120×10", {"tasks": 120, "machines": 10, "instances": 200}),
    ):
        for processes in (False, True):
            options: dict[str, Any] = {"settings": {"seconds": 0.001}, "processes": processes, "threads": 1, **grid}
            count = len(evenspan.score(spinning, **options).gaps)
            instance = evenspan.generate(75, 6)
            ratios = [
                timed(evenspan.score, spinning, **options) / sum(timed(spinning, instance, 0.001) for _ in range(count))
                for _ in range(RUNS)
            ]
            row(f"{name}, {'in a worker' if processes else 'as a callable'}", f"{statistics.median(ratios):.2f}")


def rounding() -> None:
    header("Family", "round's gap", "greedy's", "round's time over the bound's")
    for family in FAMILIES:
        grid: dict[str, Any] = {"preset": "paper", "family": family, "threads": 1, "seed": 2}
        with tempfile.TemporaryDirectory() as out:
            rows = read_csv(ROOT / evenspan.study(out, methods="round,greedy", instances=100, **grid).results)
        gaps = [np.mean([float(one["gap_to_continuous"]) for one in rows[method::2]]) for method in (0, 1)]
        plain = each_seconds(50, methods="lpt", bound="none", **grid)
        rounded, bound = (each_seconds(50, methods=methods, **grid) - plain for methods in ("lpt,round", "lpt"))
        row(family, *(f"{gap:.2%}" for gap in gaps), f"{rounded / bound:.2f}")


def main() -> None:
    parts = {part.__name__: part for part in (calls, threads, worst, scores, rounding)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    for name in parser.parse_args().parts:
        parts[name]()


if __name__ == "__main__":
    main()
