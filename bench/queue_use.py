"""Measures the study's queue on real threads: their use, its speed beside the release, and its estimates."""

import argparse
import shutil
import tempfile
from pathlib import Path

from common import GRID, PROGRAM, Run, header, release, row, run

STUDIES = {
    "grid": f"{GRID} --methods paper,lpt --instances 300",
    "no bound": f"{GRID} --methods paper,lpt --bound none --instances 10000",
    "precision": f"{GRID} --methods paper,lpt --precision 0.03",
    "features": "--tasks 12 --machines 3 --methods paper,lpt --instances 100000 --features --bound none",
    "preset": "--preset paper --instances 3",
    "3,000x40": "--tasks 3000 --machines 40 --methods lpt --family task-correlated --instances 6",
    "20,000x100": "--tasks 20000 --machines 100 --methods paper,lpt,greedy --instances 1",
    "30,000x20": "--tasks 30000 --machines 20 --methods lpt --family task-correlated --instances 1",
    "like, 30,000x20": "--tasks 30000 --machines 20 --methods lpt --family identical --instances 1",
}


def study(scratch: Path, *flags: object, program: Path = PROGRAM) -> Run:
    shutil.rmtree(scratch / "out", ignore_errors=True)
    return run("study", *flags, "--out", scratch / "out", program=program)


def sleepers(scratch: Path) -> None:
    """One run in a hundred sleeps a hundred times as long. Each logs when it began and ended."""
    threads, script = 64, scratch / "sleeper"
    script.write_text(
        f"from=$EPOCHREALTIME; sleep $(($1 % 100 ? 20 : 2000))e-2; echo $from $EPOCHREALTIME >> {scratch}/log\n"
        """echo '{"assignment": [0, 1]}'\n"""
    )
    flags = f"--tasks 2 --machines 2 --methods lpt --instances 3000 --threads {threads}"
    study(scratch, *flags.split(), "--command", f"m=bash {script} {{seed}}")
    runs = [tuple(map(float, line.split())) for line in (scratch / "log").read_text().splitlines()]
    first, last = min(runs)[0], max(runs)[0]
    header("Threads", "Their time in use until the last run has started")
    row(threads, f"{sum(min(end, last) - start for start, end in runs) / threads / (last - first):.1%}")


def speed(scratch: Path) -> None:
    header("Study", "One thread, s", "Over the release's", "Two, s", "Over the release's", "Estimate over that")
    for name, flags in STUDIES.items():
        figures = []
        for threads in (1, 2):
            words = [*flags.split(), "--threads", threads]
            runs = [[study(scratch, *words, program=one).seconds for one in (PROGRAM, release())] for _ in range(3)]
            ours, theirs = map(min, zip(*runs, strict=True))
            figures += [ours, ours / theirs]
        figures.append(study(scratch, *words, "--estimate", "--json").json()["seconds"] / ours)
        row(name, *(f"{figure:.2f}" for figure in figures))


def main() -> None:
    parts = {part.__name__: part for part in (sleepers, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    with tempfile.TemporaryDirectory() as scratch:
        for name in parser.parse_args().parts:
            parts[name](Path(scratch))


if __name__ == "__main__":
    main()
