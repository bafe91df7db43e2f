"""Counts the optima that are proved, and measures the gaps that are left, beside the release."""

import argparse
import shutil
import statistics
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from common import FAMILIES, GRID, PROGRAM, at_most, header, read_csv, release, row, run

SIZES = [(30, 10), (60, 20), (120, 10), (200, 40), (500, 20), (1000, 100), (5000, 50)]
CORES = 2

Figures = Iterator[tuple[str, str]]


@dataclass
class Bench:
    program: Path
    options: argparse.Namespace
    scratch: Path

    def study(self, flags: str) -> list[dict[str, str]]:
        folder = self.scratch / "study"
        shutil.rmtree(folder, ignore_errors=True)
        own = ["--methods", "exact", "--threads", CORES, "--seed", self.options.seed, "--out", folder]
        run("study", *flags.split(), *own, program=self.program)
        return read_csv(folder / "results.csv")

    def solve(self, path: Path, seconds: float, threads: int) -> Any:
        flags = ["--time-limit", seconds, "--threads", threads, "--seed", self.options.seed, "--json"]
        return run("solve", path, *flags, program=self.program).json()

    def grid(self) -> Figures:
        for family in self.options.families:
            rows = self.study(f"{GRID} --family {family} --instances {self.options.instances}")
            proved = sum(one["status"] == "optimal" for one in rows)
            mean = statistics.mean(float(one["seconds"]) for one in rows)
            yield f"The grid, {family}", f"{proved} of {len(rows)} proved, in {1000 * mean:.1f} ms on average"

    def sizes(self) -> Figures:
        path, gaps = self.scratch / "instance.json", {}
        for family in self.options.families:
            for n, m in SIZES:
                run(
                    "generate",
                    "--tasks",
                    n,
                    "--machines",
                    m,
                    "--family",
                    family,
                    "--seed",
                    self.options.seed,
                    "--out",
                    path,
                )
                gaps[family, n, m] = self.solve(path, 5, CORES)["gap"]
            yield f"Seven sizes, {family}, gaps in %", " ".join(f"{100 * gaps[family, n, m]:.2f}" for n, m in SIZES)
        yield "All sizes and families", f"mean gap {statistics.mean(gaps.values()):.3%}, worst {max(gaps.values()):.2%}"

    def public(self, name: str, seconds: float, threads: int, subsets: tuple[str, ...] = ("",)) -> Figures:
        folder = self.options.data / name
        records = {one["instance"]: float(one["best_known"]) for one in read_csv(folder / "records.csv")}
        records = {one: record for one, record in records.items() if one.startswith(subsets)}
        with ThreadPoolExecutor(CORES // threads) as pool:
            results = dict(
                zip(records, pool.map(lambda one: self.solve(folder / one, seconds, threads), records), strict=True)
            )
        for one, result in results.items():
            if not at_most(result["lower_bound"], records[one]):
                raise SystemExit(f"{one}: the bound {result['lower_bound']} lies above the record")
            if self.options.verbose and result["status"] != "optimal":
                print(one, result["lower_bound"], records[one], result["makespan"])
        proved = sum(result["status"] == "optimal" for result in results.values())
        reached = sum(at_most(result["makespan"], records[one]) for one, result in results.items())
        yield f"{name}/{', '.join(subsets)}", f"{proved} of {len(records)} proved, {reached} records"

    def pcmax(self) -> Figures:
        return self.public("pcmax", 2, 1)

    def misses(self) -> Figures:
        return self.public("fanjul-ruiz-misses", 2, 1)

    def narrow(self) -> Figures:
        return self.public("fanjul-ruiz", 5, 1, ("U1000a1100", "U100a200"))

    def fanjul(self) -> Figures:
        return self.public("fanjul-ruiz", 10, CORES)


def main() -> None:
    parts = ["grid", "sizes", "pcmax", "misses", "narrow", "fanjul"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds the public sets")
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=FAMILIES)
    parser.add_argument("--instances", type=int, default=30, help="in each cell of the grid")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--alone", action="store_true", help="leave out the release")
    parser.add_argument("--verbose", action="store_true", help="print the bound, record and makespan of each miss")
    options = parser.parse_args()
    programs = {"Ours": PROGRAM} if options.alone else {"Release": release(), "Ours": PROGRAM}
    header("Set", *programs)
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.parts:
            part: Callable[[Bench], Figures] = getattr(Bench, name)
            for figures in zip(*(part(Bench(one, options, Path(scratch))) for one in programs.values()), strict=True):
                row(figures[0][0], *(figure for _, figure in figures))


if __name__ == "__main__":
    main()
