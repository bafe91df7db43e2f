"""Measures the continuous bound and the studies that rest on it, beside the release."""

import argparse
import shutil
import statistics
import tempfile
from pathlib import Path

from common import FAMILIES, GRID, PROGRAM, Run, header, read_csv, release, row, run

REFERENCE_ERROR = 1e-5
TOLERANCE = 1e-4


def study(folder: Path, flags: str, program: Path = PROGRAM) -> Run:
    shutil.rmtree(folder / "study", ignore_errors=True)
    return run("study", *flags.split(), "--out", folder / "study", program=program)


def widths(folder: Path) -> list[float]:
    rows = read_csv(folder / "study/results.csv")
    return [float(one["continuous_upper"] or "inf") / float(one["continuous_bound"]) - 1 for one in rows]


def reference(data: Path, _: Path) -> None:
    records, inside = read_csv(data / "reference/relaxation.csv"), 0
    for record in records:
        path, value = data / f"reference/{record['instance']}.json", float(record["relaxation"])
        result = run("solve", path, "--method", "lpt", "--bound", "continuous", "--json").json()
        lower, upper = result["continuous_bound"], result["continuous_upper"]
        inside += lower * (1 - REFERENCE_ERROR) <= value <= upper * (1 + REFERENCE_ERROR)
    print(f"Reference values between the two bounds: {inside} of {len(records)}.")


def tightness(_: Path, folder: Path) -> None:
    units = ["1m", "2m", "10m", "1000"]
    header("Of 1,000, within the tolerance", *(f"N = {count}" for count in units))
    for family in FAMILIES:
        met = []
        for count in units:
            study(folder, f"{GRID} --family {family} --units {count} --instances 50 --methods lpt --seed 77")
            met.append(sum(0 <= width <= TOLERANCE for width in widths(folder)))
        row(family, *met)


def speed(_: Path, folder: Path) -> None:
    """Each time is the median of five runs, with the two sides in turn."""
    grid = f"{GRID} --methods paper,lpt --instances 200"
    alone = "--tasks 120 --machines 10 --methods paper,lpt --bound none --instances 200000 --threads 1"
    one = f"{grid} --threads 1"
    header("Study", "Against", "Its instances a second", "Ours", "Ratio")
    for name, count, ours, theirs, program in [
        ("The grid", 4000, one, one, release()),
        ("The grid at 1e-2", 4000, f"{one} --bound-tolerance 1e-2", one, release()),
        ("120x10, --bound none", 200_000, alone, alone, release()),
        ("The grid, two threads", 4000, f"{grid} --threads 2", one, PROGRAM),
    ]:
        times = [(study(folder, theirs, program).seconds, study(folder, ours).seconds) for _ in range(5)]
        before, after = (statistics.median(side) for side in zip(*times, strict=True))
        against = "one thread" if program == PROGRAM else "the release"
        row(name, against, f"{count / before:,.0f}", f"{count / after:,.0f}", f"{before / after:.2f}")


def large(_: Path, folder: Path) -> None:
    header("One instance, one thread", "Release, s", "Ours, s", "Ratio", "Release, MB", "Ours, MB", "Width")
    for family in FAMILIES:
        for tasks, machines, count in [(1000, 20, 20), (10_000, 100, 1), (100_000, 100, 1)]:
            flags = (
                f"--family {family} --tasks {tasks} --machines {machines} --instances {count} --methods lpt --threads 1"
            )
            before, after = study(folder, flags, release()), study(folder, flags)
            row(
                f"{family} {tasks}x{machines}",
                *(f"{one.seconds / count:.3g}" for one in (before, after)),
                f"{after.seconds / before.seconds:.1f}",
                *(f"{one.megabytes:.0f}" for one in (before, after)),
                f"{max(widths(folder)):.0e}",
            )


def main() -> None:
    parts = {part.__name__: part for part in (large, reference, tightness, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds reference/")
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    options = parser.parse_args()
    for name in options.parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](options.data, Path(folder))


if __name__ == "__main__":
    main()
