"""Measures what features cost, and the reports of the preset space and of a million instances."""

import argparse
import shutil
import tempfile
from pathlib import Path

from common import PROGRAM, Run, header, release, row, run


def study(scratch: Path, flags: str) -> Run:
    shutil.rmtree(scratch / "out", ignore_errors=True)
    return run("study", *flags.split(), "--out", scratch / "out")


def features(scratch: Path) -> None:
    header("paper,lpt at 120x10, with the report", "Instances", "Seconds", "With --features", "Ratio")
    for bound, instances in [("continuous", 5000), ("none", 50_000)]:
        flags = f"--tasks 120 --machines 10 --methods paper,lpt --bound {bound} --instances {instances}"
        pairs = [(study(scratch, flags).seconds, study(scratch, f"{flags} --features").seconds) for _ in range(3)]
        plain, mapped = map(min, zip(*pairs, strict=True))
        row(f"--bound {bound}", f"{instances:,}", f"{plain:.2f}", f"{mapped:.2f}", f"{mapped / plain:.2f}")


def sizes(scratch: Path) -> None:
    header("Report of", "Version", "One thread, s", "Two threads, s", "Speed-up", "Peak MB", "report.html, MB")
    million = "--family gamma:noise_cv=0~1 --tasks 12 --machines 3 --methods paper,lpt --bound none --features"
    for name, flags in {
        "--preset space": "--preset space",
        "1,000,000 at 12x3": f"{million} --instances 1000000",
    }.items():
        shutil.rmtree(scratch / "out", ignore_errors=True)
        run("study", *flags.split(), "--out", scratch / "out", program=release())
        for version, program in [("1.2", release()), ("this", PROGRAM)]:
            runs = [
                [run("report", scratch / "out", "--threads", threads, program=program) for threads in (1, 2)]
                for _ in range(5)
            ]
            one, two = (min(own.seconds for own in column) for column in zip(*runs, strict=True))
            peak = max(own.megabytes for pair in runs for own in pair)
            size = (scratch / "out/report.html").stat().st_size / 1e6
            row(name, version, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}", f"{peak:.0f}", f"{size:.1f}")


def main() -> None:
    parts = {part.__name__: part for part in (features, sizes)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    with tempfile.TemporaryDirectory() as scratch:
        for name in parser.parse_args().parts:
            parts[name](Path(scratch))


if __name__ == "__main__":
    main()
