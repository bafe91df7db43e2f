"""Switches a mechanism off, and says what that does to the proved gap and the time over several seeds.

It builds a copy of the sources in build/ablate with other tuning values, so the product pays nothing for this. Name the
ablations to run, or give your own as in: bench/ablate solver/guide/guide.cpp:tilt=0,overshoot=0
"""

import argparse
import math
import os
import re
import shutil
import statistics
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import ROOT, header, row, run

COPY = ROOT / "build/ablate"
FLOOR = 1e-4  # It is added to each gap, so that proved optima have a logarithm.
ABLATIONS = {
    "tilted-units": "solver/guide/guide.cpp:tilt=0",
    "settling-units": "solver/guide/guide.cpp:most_settling_passes=0",
    "colder-when-blurred": "solver/guide/guide.cpp:colder=1",
    "cooling-passes": "solver/search/improver.cpp:cooling_passes=0",
    "merit-of-tactics": "solver/search/improver.cpp:merit_reward=0",
    "covering": "problem/model/thresholds.hpp:covering_machines=1'000'000",
    "dives": "solver/exact/prover.cpp:undived_nodes=1e99",
    "sparing-lost-trees": "solver/exact/prover.cpp:lost_on_many=1",
    "break-even": "solver/exact/root_bound.cpp:least_rise=2",
    "rounded-sizes": "solver/solve/phases.cpp:rounding_work=0,rounding_per_task=0",
    "sparing-the-prover": "solver/solve/phases.cpp:proof_beside_packing=1",
}
LIST = "--family identical --b-range 0:0"
INSTANCES = [
    "--family task-correlated --tasks 120 --machines 10",
    "--family task-correlated --tasks 200 --machines 40",
    "--family machine-correlated --tasks 300 --machines 30",
    "--family uniform --tasks 500 --machines 20",
    "--family uniform --tasks 1000 --machines 50",
    "--family identical --tasks 120 --machines 10",
    "--family identical --tasks 2000 --machines 100",
    "--tasks 308 --machines 24 --a-range 1000:1100 --b-range 0:0",
    f"{LIST} --tasks 100 --machines 40 --a-range 1:10000",
    f"{LIST} --tasks 2000 --machines 800 --a-range 100:800",
]


def build(ablation: str) -> Path:
    """Only files that differ are written, so only those are compiled again."""
    place, _, changes = ablation.partition(":")
    for source in [
        ROOT / "CMakeLists.txt",
        *(path for name in ("cmake", "include", "src", "tools") for path in (ROOT / name).rglob("*")),
    ]:
        if not source.is_file() or "__pycache__" in source.parts:
            continue
        text, copy = source.read_text(), COPY / source.relative_to(ROOT)
        for field, value in (change.split("=") for change in changes.split(",") if source == ROOT / "src" / place):
            text, count = re.subn(rf"\b{field} = [^;]+;", f"{field} = {value};", text, count=1)
            if count == 0:
                raise SystemExit(f"{place} has no tuning value {field}")
        if not copy.exists() or copy.read_text() != text:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_text(text)
    if place and not (ROOT / "src" / place).is_file():
        raise SystemExit(f"{place} is neither an ablation nor a file in src/")
    shutil.copy(ROOT / "README.md", COPY)
    for words in (
        ["-S", COPY, "-B", COPY / "build", "-G", "Ninja", "-DCMAKE_BUILD_TYPE=Release"],
        ["--build", COPY / "build"],
    ):
        subprocess.run(["cmake", *map(str, words)], check=True, stdout=subprocess.DEVNULL)
    return COPY / "build/evenspan"


def measure(ablation: str, paths: list[Path], effort: float) -> list[tuple[float, float]]:
    """The logarithms of each instance's gap and seconds."""
    program = build(ablation)

    def solve(path: Path) -> tuple[float, float]:
        result = run("solve", path, "--effort", effort, "--threads", 1, "--json", program=program).json()
        return math.log(result["gap"] + FLOOR), math.log(result["seconds"])

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return list(pool.map(solve, paths))


def ratio(logs: list[float]) -> str:
    mean, margin = statistics.mean(logs), 2 * statistics.stdev(logs) / math.sqrt(len(logs))
    return f"{math.exp(mean):.2f} ({math.exp(mean - margin):.2f} to {math.exp(mean + margin):.2f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("ablations", nargs="*", default=list(ABLATIONS), help="of: " + ", ".join(ABLATIONS))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--effort", type=float, default=0.1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        cases = [[*flags.split(), "--seed", str(seed)] for flags in INSTANCES for seed in range(1, options.seeds + 1)]
        paths = [Path(scratch, f"{number}.json") for number in range(len(cases))]
        whole = build("")
        for flags, path in zip(cases, paths, strict=True):
            run("generate", *flags, "--out", path, program=whole)
        usual = measure("", paths, options.effort)
        header("Without", "The gap, as a multiple", "The time", "Most affected", "Its gap")
        for name in options.ablations:
            pairs = zip(measure(ABLATIONS.get(name, name), paths, options.effort), usual, strict=True)
            gaps, times = (
                list(own) for own in zip(*((own[0] - base[0], own[1] - base[1]) for own, base in pairs), strict=True)
            )
            kinds = {flags: gaps[j * options.seeds : (j + 1) * options.seeds] for j, flags in enumerate(INSTANCES)}
            most = max(kinds, key=lambda flags: abs(sum(kinds[flags])))
            row(name, ratio(gaps), ratio(times), f"`{most}`", ratio(kinds[most]))


if __name__ == "__main__":
    main()
