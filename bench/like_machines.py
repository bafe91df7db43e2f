"""Measures long lists of durations and many like machines, on one thread: gaps, proofs, memory and time limits."""

import argparse
import itertools
import json
import random
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import PROGRAM, Run, at_most, header, read_csv, release, row, run

LAWS: dict[str, Callable[[random.Random], float]] = {
    "whole, 1 to 1,000": lambda draw: draw.randint(1, 1000),
    "real, 50 to 100": lambda draw: draw.uniform(50, 100),
    "log-normal": lambda draw: draw.lognormvariate(0, 1),
}


def solve(path: Path, *flags: object, program: Path = PROGRAM) -> Run:
    return run("solve", path, "--threads", 1, "--json", *flags, program=program)


def public(options: argparse.Namespace, _: Path) -> None:
    header("Set, in 2 s", "Proved", "Worst gap", "Peak MB", "Longest, s")
    for name, program in itertools.product(options.sets, (PROGRAM, release())):
        records = read_csv(options.data / name / "records.csv")
        paths = [options.data / name / one["instance"] for one in records]
        with ThreadPoolExecutor(options.jobs) as pool:
            flags = ["--time-limit", 2, "--seed", options.seed]
            started = [pool.submit(solve, path, *flags, program=program) for path in paths]
        runs = [one.result() for one in started]
        results = [one.json() for one in runs]
        for record, result in zip(records, results, strict=True):
            if not at_most(result["lower_bound"], float(record["best_known"])):
                raise SystemExit(f"{record['instance']}: the bound lies above the record")
            if options.verbose and result["status"] != "optimal":
                print(record["instance"][:60], result["lower_bound"], result["makespan"], record["best_known"])
        row(
            f"{name}/" + ("" if program == PROGRAM else ", by the release"),
            f"{sum(one['status'] == 'optimal' for one in results)} of {len(results)}",
            f"{max(one['gap'] for one in results):.2%}",
            f"{max(one.megabytes for one in runs):.0f}",
            f"{max(one.seconds for one in runs):.2f}",
        )


def durations(scratch: Path, law: str, tasks: int, seed: int) -> Path:
    draw = random.Random(seed)
    (scratch / "list.txt").write_text("duration\n" + "".join(f"{LAWS[law](draw)}\n" for _ in range(tasks)))
    return scratch / "list.txt"


def million(options: argparse.Namespace, scratch: Path) -> None:
    header("1,000,000 durations, --gap 0.0001", "Machines", "Gap", "Seconds in all", "Peak MB")
    speeds = ",".join(str(1 + number / 1000) for number in range(5000))
    for law in LAWS:
        path = durations(scratch, law, 1_000_000, options.seed)
        for name, flags in {"50,000": ["--machines", "50000"], "5,000 speeds": ["--speeds", speeds]}.items():
            done = solve(path, *flags, "--gap", 0.0001, "--time-limit", 5)
            row(law, name, f"{done.json()['gap']:.4%}", f"{done.seconds:.1f}", f"{done.megabytes:.0f}")


def kinds(scratch: Path, tasks: int, count: int, copies: int, seed: int) -> Path:
    flags = ["--tasks", tasks, "--machines", count, "--family", "task-correlated", "--seed", seed]
    instance = run("generate", *flags).json() | {"copies": copies, "units": 10 * count * copies}
    (scratch / "kinds.json").write_text(json.dumps(instance))
    return scratch / "kinds.json"


def gap_of(done: Run) -> str:
    gap = done.json()["gap"]
    return "no bound" if gap is None else f"{gap:.3%}"


def with_units(options: argparse.Namespace, scratch: Path) -> None:
    header("With units, in 3 s", "Gap", "Peak MB", "The release's gap", "Its MB")
    for tasks, count, copies in [(20_000, 1, 100), (10_000, 3, 100), (100_000, 2, 2500), (10_000, 1, 3000)]:
        path = kinds(scratch, tasks, count, copies, options.seed)
        runs = [solve(path, "--time-limit", 3, program=program) for program in (PROGRAM, release())]
        cells = [cell for one in runs for cell in (gap_of(one), f"{one.megabytes:.0f}")]
        row(f"{tasks:,} tasks, {count} kinds of {copies:,}", *cells)


def limits(options: argparse.Namespace, scratch: Path) -> None:
    seconds = [0.001, 0.03, 0.2, 1]
    header("Seconds past a limit of", *map(str, seconds))
    flags = ["--tasks", 100_000, "--machines", 100, "--out", scratch / "matrix.json"]
    run("generate", *flags)
    cases: dict[str, tuple[Path, list[object]]] = {
        "1,000,000 durations on 50,000": (
            durations(scratch, "log-normal", 1_000_000, options.seed),
            ["--machines", 50_000],
        ),
        "100,000 tasks, 2 kinds of 2,500": (kinds(scratch, 100_000, 2, 2500, options.seed), []),
        "100,000x100": (scratch / "matrix.json", []),
    }
    for name, (path, own) in cases.items():
        row(name, *(f"{solve(path, *own, '--time-limit', limit).json()['seconds'] - limit:.3f}" for limit in seconds))


def main() -> None:
    parts = {part.__name__: part for part in (public, million, with_units, limits)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds the public sets")
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--sets", nargs="+", default=["pcmax-open", "pcmax"])
    parser.add_argument("--jobs", type=int, default=1, help="public instances at a time")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--verbose", action="store_true", help="print the bound, makespan and record of each miss")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.parts:
            parts[name](options, Path(scratch))


if __name__ == "__main__":
    main()
