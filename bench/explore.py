"""Measures the growth of a study, outside programs, the search for a worst case, barred pairs and the frontier."""

import argparse
import shutil
import statistics
import tempfile
from pathlib import Path

from common import GRID, at_most, header, read_csv, row, run


def growth(_: Path, folder: Path) -> None:
    flags = ["study", *GRID.split(), "--instances", 5000, "--out", folder / "study", "--methods"]
    first, second = run(*flags, "paper,lpt"), run(*flags, "paper,lpt,greedy")
    header("100,000 grid instances of paper,lpt, s", "Adding greedy, s", "Ratio")
    row(f"{first.seconds:.1f}", f"{second.seconds:.2f}", f"{second.seconds / first.seconds:.3f}")


def commands(_: Path, folder: Path) -> None:
    """The time of a call includes that of `echo` itself."""
    flags = ["study", "--tasks", 120, "--machines", 10, "--instances", 2000, "--bound", "none", "--threads", 1]
    answer = " ".join(str(task % 10) for task in range(120))
    own = run(*flags, "--methods", "lpt", "--out", folder / "own")
    outside = run(*flags, "--command", f"outside=sh -c 'echo {answer}' {{instance}}", "--out", folder / "outside")
    print(f"\nA call of an outside program at 120x10 takes {(outside.seconds - own.seconds) / 2:.2f} ms in all.")


def graham(_: Path, folder: Path) -> None:
    header("lpt on identical machines", "Seeds that reach 4/3 - 1/(3m)", "Longest run, s")
    for machines in (2, 3, 4):
        flags = f"--family identical --a-range 1:30 --b-range 0:0 --tasks {2 * machines + 1} --machines {machines}"
        runs = [
            run("worst", "--method", "lpt", *flags.split(), "--seed", seed, "--out", folder / "worst.json", "--json")
            for seed in range(1, 6)
        ]
        reached = sum(at_most(4 / 3 - 1 / (3 * machines), one.json()["ratio"]) for one in runs)
        row(f"m = {machines}", f"{reached} of 5", f"{max(one.seconds for one in runs):.1f}")


def limits(_: Path, folder: Path) -> None:
    header("The paper's grid with", "Proved", "Verified", "Continuous bound within 1e-4", "Mean time, ms")
    for flags in ("--barred 0.5", "--min-units 8 --max-units 11", "--barred 0.5 --min-units 8 --max-units 11"):
        shutil.rmtree(folder / "study", ignore_errors=True)
        run("study", *f"{GRID} {flags} --methods exact --certify".split(), "--out", folder / "study")
        rows = read_csv(folder / "study/results.csv")
        row(
            flags,
            f"{sum(one['status'] == 'optimal' for one in rows)} of {len(rows)}",
            sum(at_most(float(one["makespan"]), float(one["certified_bound"] or 0)) for one in rows),
            sum(float(one["continuous_upper"] or "inf") <= 1.0001 * float(one["continuous_bound"]) for one in rows),
            f"{1000 * statistics.mean(float(one['seconds']) for one in rows):.1f}",
        )


def frontier(data: Path, _: Path) -> None:
    """The separate solves are timed as whole runs, and then without starting and reading."""
    path = data / "reference/paper-120x10-N100.json"
    header("N = 10 to 200", "Separate solves, s", "Their solving alone, s", "frontier, s", "Ratio", "Proved")
    for threads in (1, 2):
        solves, curves = [], []
        for turn in range(3):  # By turns, so that both meet the same noise.
            solves += [
                run("solve", path, "--units", n, "--threads", threads, "--json") for n in range(10 + turn, 201, 3)
            ]
            curves.append(run("frontier", path, "--units", "10:200", "--threads", threads, "--json"))
        separate, alone = sum(one.seconds for one in solves), sum(one.json()["seconds"] for one in solves)
        together = statistics.mean(curve.seconds for curve in curves)
        proved = [
            sum(point["status"] == "optimal" for point in points)
            for points in (curves[0].json()["points"], [one.json() for one in solves])
        ]
        times = (f"{value:.2f}" for value in (separate, alone, together, together / separate))
        row(f"{threads} thread(s)", *times, f"{proved[0]} against {proved[1]}")
    done = run("frontier", path, "--units", "10:200", "--deadline", 130, "--json")
    print(f"\nA deadline of 130 takes {len(done.json()['points'])} points and {done.seconds:.2f} s.")


def main() -> None:
    parts = {part.__name__: part for part in (growth, commands, graham, limits, frontier)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds reference/")
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    options = parser.parse_args()
    for name in options.parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](options.data, Path(folder))


if __name__ == "__main__":
    main()
