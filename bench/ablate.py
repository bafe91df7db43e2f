"""Switches a mechanism off, and says what that does to the proved gap and the time over several seeds.

It builds a copy of the sources in build/ablate, in which the environment picks other tuning values, so the product pays
nothing for this. Name the ablations to run, with a + between those that go together.
Give your own as in: bench/ablate 'solver/guide/guide.cpp:cooling=2;colder=1'
"""

import argparse
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import ROOT, header, row, run

COPY = ROOT / "build/ablate"
FLOOR = 1e-4  # It is added to each gap, so that proved optima have a logarithm.
ABLATIONS = {
    "tilted-units": "solver/guide/guide.cpp:tilt=0",
    "colder-when-blurred": "solver/guide/guide.cpp:colder=1",
    "cooling-passes": "solver/search/improver.cpp:cooling_passes=0",
    "merit-of-tactics": "solver/search/improver.cpp:merit_reward=0",
    "guide-limits": "solver/search/improver.cpp:guide_warming=1e9;hottest_per_machine_task=1e9;hottest=1e9",
    "variety": "solver/search/improver.cpp:variety=1,1",
    "reheat": "solver/search/improver.cpp:shares=0,1,1,1,1",
    "beam": "solver/search/improver.cpp:shares=1,0,1,1,1",
    "neighbourhoods": "solver/search/improver.cpp:shares=1,1,0,1,1",
    "quench": "solver/search/improver.cpp:shares=1,1,1,0,1",
    "covering": "solver/search/improver.cpp:shares=1,1,1,1,0",
    "cover-pricing": "solver/search/covering.cpp:pricing=0",
    "cover-squeeze": "solver/search/covering.cpp:squeeze=1",
    "cover-units": "solver/search/covering.cpp:unit_step=0;most_surcharge=1e9;unfocused=0",
    "simplex-master": "solver/lagrangian/master.cpp:most_rows=0",
    "crawl": "solver/lagrangian/proximal_model.cpp:crawl=1e9",
    "shortfall": "solver/lagrangian/pricer.cpp:lasting_shortfall=0",
    "shape": "solver/lagrangian/pricer.cpp:widest_shape=0",
    "counting-items": "solver/knapsack/knapsack.cpp:counted_items=1'000'000'000",
    "loss-table": "solver/knapsack/knapsack.cpp:most_entries=0",
    "dives": "solver/exact/prover.cpp:undived_nodes=1e99",
    "counting-units": "solver/exact/branching.cpp:widest_counted=0",
    "streak": "solver/exact/root_bound.cpp:streak=1'000'000;near_goal=0",
    "break-even": "solver/exact/root_bound.cpp:least_rise=2",
    "lost-trees": "solver/exact/prover.cpp:lost_tree=-1",
    "late-root": "solver/exact/prover.cpp:root_late=0.7;long_tree=1e99",
    "rounded-sizes": "solver/solve/phases.cpp:rounding_work=0;rounding_per_task=0",
}
LIST = "--family identical --b-range 0:0"
INSTANCES = [
    "--tasks 120 --machines 10",
    "--family uniform --tasks 60 --machines 20",
    "--family machine-correlated --tasks 90 --machines 8",
    "--family task-correlated --tasks 40 --machines 10",
    "--family task-correlated --tasks 120 --machines 10",
    "--family identical --tasks 30 --machines 10",
    "--family identical --tasks 120 --machines 10",
    "--family task-correlated --tasks 200 --machines 40",
    "--family machine-correlated --tasks 600 --machines 20",
    "--family uniform --tasks 500 --machines 30",
    "--tasks 308 --machines 24 --a-range 1000:1100 --b-range 0:0",
    "--family task-correlated --tasks 200 --machines 20 --b-range 0:0",
    "--family gamma --tasks 40 --machines 5",
    "--family gamma --tasks 120 --machines 10",
    f"{LIST} --tasks 100 --machines 40 --a-range 1:10000",
]
LARGE = [
    "--family task-correlated --tasks 1000 --machines 100",
    "--family machine-correlated --tasks 3000 --machines 50",
    "--family identical --tasks 2000 --machines 100",
    "--family identical --tasks 3000 --machines 300",
    "--tasks 5000 --machines 50",
    "--tasks 1000 --machines 50 --a-range 100:200 --b-range 0:0",
    f"{LIST} --tasks 4000 --machines 2500 --a-range 30:100",
]


def switched(text: str, field: str, value: str, number: int) -> str:
    """The source, in which the field has this value while ABLATION has this number between spaces."""
    picked = f'std::strstr(std::getenv("ABLATION"), " {number} ") ? decltype({field}){{{value}}}'

    def initialiser(old: re.Match[str]) -> str:
        return f"{field} = {picked} : decltype({field}){f'({old[1]})' if old[1] else old[2]};"

    text, count = re.subn(rf"\b{field}(?: =\s([^;]+)|(\{{[^;]+));", initialiser, text, count=1)
    if count == 0:
        raise SystemExit(f"there is no tuning value {field}")
    return "#include <cstdlib>\n#include <cstring>\n" + re.sub(r"\bconstexpr (\w+ k\w+;)", r"const \1", text)


def build(ablations: list[str]) -> Path:
    """Only files that differ are written, so only those are compiled again."""
    folders = (path for name in ("cmake", "include", "src", "tools") for path in (ROOT / name).rglob("*"))
    sources = [path for path in folders if path.is_file() and "__pycache__" not in path.parts]
    texts = {path: path.read_text() for path in [ROOT / "CMakeLists.txt", ROOT / "README.md", *sources]}
    for number, ablation in enumerate(ablations):
        place, _, changes = ablation.partition(":")
        if (source := ROOT / "src" / place) not in texts:
            raise SystemExit(f"{place} is neither an ablation nor a file in src/")
        for field, value in (change.split("=") for change in changes.split(";")):
            texts[source] = switched(texts[source], field, value, number)
    for stale in (COPY / "src").rglob("*.*"):
        if ROOT / stale.relative_to(COPY) not in texts:
            stale.unlink()
    for source, text in texts.items():
        copy = COPY / source.relative_to(ROOT)
        if not copy.exists() or copy.read_text() != text:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_text(text)
    folder = COPY / "build/release"
    for words in (["-S", COPY, "-B", folder, "-G", "Ninja", "-DCMAKE_BUILD_TYPE=Release"], ["--build", folder]):
        subprocess.run(["cmake", *map(str, words)], check=True, stdout=sys.stderr)
    return folder / "evenspan"


def measure(program: Path, numbers: list[int], paths: list[Path], effort: float) -> list[tuple[float, float]]:
    """The logarithms of each instance's gap and seconds, under these ablations."""
    os.environ["ABLATION"] = "".join(f" {number} " for number in numbers)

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
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--effort", type=float, default=0.1)
    parser.add_argument("--large", action="store_true", help="on instances of 1,000 tasks and more")
    options = parser.parse_args()
    instances = LARGE if options.large else INSTANCES
    groups = {group: [ABLATIONS.get(name, name) for name in group.split("+")] for group in options.ablations}
    built = list(dict.fromkeys([*ABLATIONS.values(), *(one for group in groups.values() for one in group)]))
    with tempfile.TemporaryDirectory() as scratch:
        cases = [[*flags.split(), "--seed", str(seed)] for flags in instances for seed in range(1, options.seeds + 1)]
        paths = [Path(scratch, f"{number}.json") for number in range(len(cases))]
        program = build(built)
        os.environ["ABLATION"] = ""
        for flags, path in zip(cases, paths, strict=True):
            run("generate", *flags, "--out", path, program=program)
        usual = measure(program, [], paths, options.effort)
        header("Without", "The gap, as a multiple", "The time", "Most affected", "Its gap")
        for name, group in groups.items():
            pairs = zip(measure(program, list(map(built.index, group)), paths, options.effort), usual, strict=True)
            gaps, times = (
                list(own) for own in zip(*((own[0] - base[0], own[1] - base[1]) for own, base in pairs), strict=True)
            )
            kinds = {flags: gaps[j * options.seeds : (j + 1) * options.seeds] for j, flags in enumerate(instances)}
            most = max(kinds, key=lambda flags: abs(sum(kinds[flags])))
            row(name, ratio(gaps), ratio(times), f"`{most}`", ratio(kinds[most]))


if __name__ == "__main__":
    main()
