"""Predicts the speed-up on 16, 64 and 256 cores, and checks the prediction for two against two real ones.

bench/predicting_pool.cpp has the model. Run this through bench/cores, which builds that. After --, give the words
of any one command, with OUT for a new folder, as in: bench/cores -- study --tasks 500 --machines 8 --out OUT
"""

import argparse
import shlex
import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from common import GRID, ROOT, header, row, run

PREDICTING = ROOT / "build/release/bench/evenspan_predicting"
CORES = [16, 64, 256]


@dataclass
class Case:
    words: str
    make: Callable[[Path], object] | None = None  # Writes what IN stands for.
    less: str = ""  # A command whose time is taken off.


def instance(flags: str) -> Callable[[Path], object]:
    return lambda path: run("generate", *flags.split(), "--format", "json", "--out", path)


def shares(path: Path) -> None:
    flags = f"{GRID} --methods paper,lpt --bound none --instances 100000"
    for share in range(4):
        run("study", *flags.split(), "--shard", f"{share}/4", "--out", path)


def bound(family: str) -> Case:
    make = instance(f"--family {family} --tasks 100000 --machines 100")
    return Case("solve IN --method lpt --bound continuous", make, "solve IN --method lpt --bound none")


CASES = {
    "grid": Case(f"study {GRID} --methods paper,lpt --instances 2000 --out OUT"),
    "space": Case("study --preset space --out OUT"),
    "precision": Case(f"study {GRID} --methods paper,lpt --precision 0.01 --out OUT"),
    "features": Case(
        "study --tasks 12 --machines 3 --methods paper,lpt --instances 300000 --features --bound none --out OUT"
    ),
    "worker": Case(
        "\0".join(
            [
                *f"study {GRID} --instances 500 --out OUT --worker".split(),
                f"mine=python3 {shlex.quote(str(ROOT / 'bench/spinning_worker.py'))}",
            ]
        )
    ),
    "gather": Case("report IN", shares),
    "large": Case("study --tasks 20000 --machines 100 --methods paper,lpt,greedy --instances 4 --out OUT"),
    "bound": bound("paper"),
    "bound-like": bound("identical"),
    "exact": Case("solve IN --effort 4", instance("--family task-correlated --tasks 1000 --machines 50")),
}


class Bench:
    def __init__(self, case: Case, scratch: Path) -> None:
        self.case, self.given, self.out = case, scratch / "in", scratch / "out"
        if case.make:
            case.make(self.given)

    def words(self, text: str, threads: int) -> list[str]:
        shutil.rmtree(self.out, ignore_errors=True)
        for gathered in ("results.csv", "journal.bin", "ladder.bin") if self.given.is_dir() else ():
            (self.given / gathered).unlink(missing_ok=True)
        places = {"IN": str(self.given), "OUT": str(self.out)}
        return [
            *(places.get(word, word) for word in text.split("\0" if "\0" in text else None)),
            "--threads",
            str(threads),
        ]

    def predicted(self, cores: int) -> tuple[float, float]:
        """The work, and the time on so many cores."""
        work = time = 0.0
        for text, sign in [(self.case.words, 1), (self.case.less, -1)]:
            if text:
                done = subprocess.run(
                    [PREDICTING, *self.words(text, cores)], capture_output=True, text=True, check=True
                )
                figures = [sign * float(word) for word in done.stderr.split()[-2:]]
                work, time = work + figures[0], time + figures[1]
        return work, time

    def measured(self, threads: int) -> float:
        less = run(*self.words(self.case.less, threads)).seconds if self.case.less else 0
        return run(*self.words(self.case.words, threads)).seconds - less


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--cores", nargs="+", type=int, default=CORES)
    parser.add_argument("--runs", type=int, default=1, help="each figure is the median of so many")
    parser.add_argument("--check", action="store_true", help="also predict two cores, and measure them")
    parser.add_argument("command", nargs="*")
    arguments = parser.parse_args()
    cases = {name: CASES[name] for name in arguments.cases}
    counts = [2] * arguments.check + arguments.cores
    header("Case", "One core, s", *["Measured on 2"] * arguments.check, *(f"Predicted on {cores}" for cores in counts))
    for name, case in ({"given": Case("\0".join(arguments.command))} if arguments.command else cases).items():
        with tempfile.TemporaryDirectory() as scratch:
            bench, runs = Bench(case, Path(scratch)), range(arguments.runs)
            alone = statistics.median(bench.predicted(1)[0] for _ in runs)
            figures = (
                [statistics.median(bench.measured(1) / bench.measured(2) for _ in runs)] if arguments.check else []
            )
            # Work that only the many cores do is no gain, and a run that happens to be quick is none either.
            for cores in counts:
                timings = [bench.predicted(cores) for _ in runs]
                figures.append(statistics.median(min(work, alone) / time for work, time in timings))
            row(name, f"{alone:.2f}", *(f"{figure:.3g}" if figure > 0 else "noise" for figure in figures))


if __name__ == "__main__":
    main()
