"""Checks the continuous bound against reference values, and against its tolerance on the paper's grid."""

import argparse
import shutil
import tempfile
from pathlib import Path

from common import FAMILIES, GRID, header, read_csv, row, run

REFERENCE_ERROR = 1e-5
TOLERANCE = 1e-4


def study(folder: Path, flags: str) -> None:
    shutil.rmtree(folder / "study", ignore_errors=True)
    run("study", *flags.split(), "--out", folder / "study")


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


def main() -> None:
    parts = {part.__name__: part for part in (reference, tightness)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds reference/")
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    options = parser.parse_args()
    for name in options.parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](options.data, Path(folder))


if __name__ == "__main__":
    main()
