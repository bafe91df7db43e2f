"""Simulates studies, one for each seed: how often a report's leading interval covers the truth, and how often it
names a winner between two methods of equal merit. It needs the Python module on PYTHONPATH."""

import argparse
import json
import math
import random
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import evenspan
from common import FAMILIES, header, row

GAMMAS = [
    "gamma",
    "gamma:machine_cv=0.7",
    "gamma:machine_cv=1.5",
    "gamma:task_cv=0~1:machine_cv=0~1:noise_cv=0~1",
    "gamma:task_cv=0~2:machine_cv=0~2:noise_cv=0~2",
    "gamma:task_cv=2:machine_cv=2:noise_cv=2",
]
SIZES: dict[str, Any] = {"tasks": 12, "machines": 3}
TRUTH_INSTANCES = 100_000


def findings(seeds: range, **options: Any) -> Iterator[list[Any]]:
    for seed in seeds:
        with tempfile.TemporaryDirectory() as out:
            evenspan.study(out=out, seed=seed, **options)
            yield json.loads(Path(out, "findings.json").read_text())["findings"]


def covers(gap: Any, truth: Any) -> bool:
    prefix = "geometric_" if gap["lead"] == "geometric" else ""
    return bool(gap["figures"][prefix + "low"] <= truth["figures"][gap["lead"]] <= gap["figures"][prefix + "high"])


def coverage(studies: int) -> None:
    header("Family, paper at 12x3", "Leading mean", "10 instances", "30", "200", "--precision", "Its median instances")
    for family in FAMILIES + GAMMAS:
        options = {"family": family, "methods": ["paper"], **SIZES}
        truth = next(findings(range(1), instances=TRUTH_INSTANCES, **options))[0]
        spread = (truth["figures"]["high"] - truth["figures"]["mean"]) * math.sqrt(TRUTH_INSTANCES)
        # The precision that 100 instances reach, or under a heavy tail a part of the geometric mean.
        stopping = {"precision": min(spread / 10, truth["figures"]["geometric"], 0.9), "instances": 500}
        shares = []
        for sampling in [{"instances": 10}, {"instances": 30}, {"instances": 200}, stopping]:
            gaps = [found[0] for found in findings(range(1, studies + 1), **options, **sampling)]
            shares.append(f"{statistics.fmean(covers(gap, truth) for gap in gaps):.1%}")
        row(family, truth["lead"], *shares, f"{statistics.median(gap['instances'] for gap in gaps):.0f}")


def twin(salt: int, failing: float) -> Any:
    """Puts each task on a machine drawn at random. Any two twins are of equal merit."""

    def method(instance: evenspan.Instance, seed: int) -> list[int]:
        draw = random.Random(f"{seed} {salt} {instance.a}")
        if draw.random() < failing:
            raise RuntimeError("this run fails")
        return [draw.randrange(instance.machines) for _ in range(instance.tasks)]

    return method


def names_a_winner(found: list[Any]) -> bool:
    return any(one["kind"] in ("best", "where") or one.get("verdict") in ("beats", "loses") for one in found)


def equal_merit(studies: int) -> None:
    header("Two methods of equal merit", "Studies that name a winner")
    grid = {"tasks": [6, 12], "machines": [2, 3], "units": ["2m", "10m"]}
    cases: list[tuple[str, float, dict[str, Any]]] = [
        ("paper, 30 instances", 0, {"instances": 30, **SIZES}),
        ("paper, 5 instances", 0, {"instances": 5, **SIZES}),
        ("identical at 3x2, with many ties", 0, {"family": "identical", "tasks": 3, "machines": 2}),
        ("gamma with machine_cv=2", 0, {"family": "gamma:machine_cv=2", **SIZES}),
        ("8 cells that share their times in pairs", 0, {"instances": 10, **grid}),
        ("The same, with a tenth of the runs failing", 0.1, {"instances": 10, **grid}),
        ("Two cells under --precision", 0, {"tasks": [4, 12], "machines": 2, "precision": 0.15}),
    ]
    for name, failing, options in cases:
        methods = {"one": twin(1, failing), "other": twin(2, failing)}
        named = map(names_a_winner, findings(range(1, studies + 1), custom_methods=methods, **options))
        row(name, f"{statistics.fmean(named):.1%}")


def main() -> None:
    parts = {part.__name__: part for part in (coverage, equal_merit)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--studies", type=int, default=1000)
    arguments = parser.parse_args()
    for name in arguments.parts:
        parts[name](arguments.studies)


if __name__ == "__main__":
    main()
