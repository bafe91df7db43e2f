"""Records and verifies whole proofs, and measures what that costs."""

import argparse
import shutil
import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path

from common import FAMILIES, GRID, Run, header, read_csv, row, run

SLOWEST_CHECK = 10  # Times the solve, or else a second.


def study(scratch: Path, flags: str) -> tuple[Run, list[dict[str, str]]]:
    folder = scratch / "study"
    shutil.rmtree(folder, ignore_errors=True)
    done = run("study", *flags.split(), "--threads", 2, "--out", folder)
    return done, [one for one in read_csv(folder / "results.csv") if one["method"] == "exact"]


def studies(options: argparse.Namespace, scratch: Path) -> None:
    header("Study", "Optima", "Verified", "Seconds", "With --certify", "Solving with recording, against without")
    plans = {family: f"{GRID} --family {family} --methods exact --instances {options.instances}" for family in FAMILIES}
    for name, flags in {**plans, "paper": "--preset paper"}.items():
        (plain, before), (certified, rows) = study(scratch, flags), study(scratch, f"{flags} --certify")
        optima = [one for one in rows if one["status"] == "optimal"]
        verified = sum(one["certified_bound"] == one["lower_bound"] for one in optima)
        solving = [sum(float(one["seconds"]) for one in own) for own in (rows, before)]
        cells = [len(optima), verified, f"{plain.seconds:.1f}", f"{certified.seconds:.1f}"]
        row("the preset" if name == "paper" else name, *cells, f"{solving[0] / solving[1]:.2f}")


def public(options: argparse.Namespace, scratch: Path) -> None:
    header("Set", "Optima", "Verified", "In ten times the solve, or a second", "Median size, kB", "Largest, kB")
    schedule, proof = scratch / "schedule.json", scratch / "proof.json"
    for name, prefix, seconds, threads in [("pcmax", "", 2, 1), ("fanjul-ruiz", "", 10, 2), ("etc", "512x16", 10, 2)]:
        sizes, verified, quick = [], 0, 0
        for record in read_csv(options.data / name / "records.csv"):
            if not record["instance"].startswith(prefix):
                continue
            path, own = options.data / name / record["instance"], ["--threads", threads, "--certificate", proof]
            solved = run("solve", path, "--time-limit", seconds, "--out", schedule, "--json", *own).json()
            if solved["status"] != "optimal":
                continue
            checked = run("check", path, schedule, "--json", *own)
            sizes.append(proof.stat().st_size / 1e3)
            verified += checked.json()["status"] == "optimal"
            quick += checked.json()["status"] == "optimal" and checked.seconds <= max(
                1, SLOWEST_CHECK * solved["seconds"]
            )
        row(f"{name}/{prefix}", len(sizes), verified, quick, f"{statistics.median(sizes):.1f}", f"{max(sizes):.0f}")


def main() -> None:
    parts: dict[str, Callable[[argparse.Namespace, Path], None]] = {"studies": studies, "public": public}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds the public sets")
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    parser.add_argument("--instances", type=int, default=30, help="in each cell of the grids, but not of the preset")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.parts:
            parts[name](options, Path(scratch))


if __name__ == "__main__":
    main()
