"""Callables in workers, their settings, the relaxation and score()."""

import ctypes
import functools
import json
import math
import os
import subprocess
import sys
import time
import warnings
from pathlib import Path

import evenspan
import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("EVENSPAN", str(ROOT / "build/release/evenspan"))
GRID = {"tasks": 8, "machines": 3, "instances": 6}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(evenspan.__file__).parents[1]))
    monkeypatch.chdir(tmp_path)


def rows(folder="out"):
    return pd.read_csv(f"{folder}/results.csv").drop(columns=["seconds", "cpu_seconds"])


def quickest(instance, weight=1, how="least"):
    times = instance.a + weight * instance.b
    return times.argmin(axis=1) if how == "least" else times.argmax(axis=1)


def rounded(instance, relaxation, seed):
    print("chatter", json.dumps({"assignment": [0] * instance.tasks}))
    return [np.random.default_rng(seed).choice(instance.machines, p=row) for row in relaxation.fractions]


def test_workers_give_the_rows_of_callables():
    offset = 1
    own = {
        "closure": lambda instance: (np.arange(instance.tasks) + offset) % instance.machines,
        "partial": functools.partial(quickest, weight=3),
        "units": lambda instance: (quickest(instance), [10, 10, 10]),
    }
    methods = ["lpt", quickest, "quickest:weight=0.5:how=most", "quickest+search:effort=0.01", rounded]
    for processes in (False, True):
        evenspan.study(str(processes), methods=methods, custom_methods=own, repeats=2, processes=processes, **GRID)
    assert rows("True").equals(rows("False")) and rows("True").error.isna().all()
    first = evenspan.generate(8, 3)
    expected = evenspan.best_split(first, quickest(first, 0.5, "most"))
    assert rows("True").set_index("method").makespan["quickest:weight=0.5:how=most"].iloc[0] == pytest.approx(
        expected.makespan
    )
    assert {one["runtime"] for one in json.loads(Path("True/study.json").read_text())["own_methods"]} == {
        f"Python {sys.version.split()[0]}"
    }
    with pytest.raises(ValueError, match="weight, how"):
        evenspan.study("bad", methods=[quickest, "quickest:height=1"], **GRID)


def raises():
    return {}[3]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (raises, rf"KeyError: 3 \(test_processes.py, line {raises.__code__.co_firstlineno + 1}\)"),
        (lambda: ctypes.string_at(0), r"signal.*test_processes.py\W+line \d+"),
        (lambda: os._exit(7), "status 7"),
        (lambda: sys.exit(1), "SystemExit"),
        (lambda: time.sleep(600), "timed out"),
        (input, "EOFError"),
        (lambda: [math.nan] * 8, "(?i)nan"),
        (lambda: ([0] * 8, [math.nan, 1, 1]), "(?i)nan"),
        (lambda: [5] * 8, "infeasible"),
    ],
)
@pytest.mark.filterwarnings("ignore:mine failed")
def test_a_fault_fails_its_row_alone(fault, cause):
    bad = evenspan.generate(8, 3, number=2).a

    def mine(instance):
        return fault() if (instance.a == bad).all() else quickest(instance)

    assert evenspan.study("out", methods=[mine], processes=True, timeout=2, **GRID).failures == 1
    assert rows().error.str.contains(cause + ".*--number 2", na=False).tolist() == [number == 2 for number in range(6)]
    scored = evenspan.score(mine, processes=True, timeout=2, **GRID)
    assert (scored.score, scored.failures, scored.gaps[2]) == (math.inf, 1, None)


def test_a_method_that_always_raises_stops_the_study():
    with pytest.raises(RuntimeError, match="KeyError: 3"):
        evenspan.study("out", methods=[lambda _: raises()], processes=True, tasks=8, machines=3, instances=10**6)


def test_a_file_makes_a_worker():
    Path("mine.py").write_text("def mine(instance, k=0):\n    print('hello')\n    return [k] * instance.tasks\n")
    worker = [sys.executable, "-m", "evenspan.worker"]
    request = {
        "seed": 1,
        "settings": {"k": 1},
        "instance": {"units": 5, "a": [[3, 6], [9, 3]], "b": [[12, 3], [6, 30]]},
    }
    answered = subprocess.run(
        [*worker, "mine.py:mine"], input=json.dumps(request), capture_output=True, text=True, check=True
    )
    assert json.loads(answered.stdout.splitlines()[-1])["assignment"] == [1, 1]
    assert evenspan.study("out", workers={"mine": [*worker, "mine.py:mine"]}, methods="mine:k=2", **GRID).failures == 0
    with pytest.raises(RuntimeError, match="has no function other"):
        evenspan.study("bad", workers={"mine": [*worker, "mine.py:other"]}, tasks=8, machines=3, instances=1000)


@pytest.mark.parametrize("processes", [False, True])
def test_an_edited_callable_does_not_pass_as_the_old_one(processes):
    def study(method, count, **more):
        return evenspan.study(
            "out", custom_methods={"mine": method}, processes=processes, **GRID | {"instances": count}, **more
        )

    study(lambda instance: instance.a.argmin(axis=1), 6)
    assert study(lambda instance: instance.a.argmin(axis=1), 8).warnings == []
    with pytest.warns(UserWarning, match="source of mine has changed"):
        study(lambda instance: np.argmin(instance.a, axis=1), 10)
    with pytest.raises(ValueError, match="--redo mine"):
        study(lambda instance: instance.b.argmin(axis=1), 12)
    with pytest.warns(UserWarning, match="before the redo"):
        assert study(lambda instance: instance.b.argmin(axis=1), 12, redo="mine").done == 12


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="the GIL holds nothing back on one core")
def test_the_gil_gets_one_hint(monkeypatch):
    monkeypatch.setattr(evenspan._methods.GilWatch, "LEAST_SECONDS", 0)
    monkeypatch.setattr(evenspan._methods.GilWatch, "ONE_CORE", (0, 1.2))
    for name, options, hints in (("two", {}, 1), ("one", {"threads": 1}, 0), ("workers", {"processes": True}, 0)):
        with warnings.catch_warnings(record=True) as seen:
            warnings.simplefilter("always")
            result = evenspan.study(name, methods=[quickest], **GRID, **options)
        assert len(seen) == len(result.warnings) == hints and all("processes=True" in one for one in result.warnings)


def test_scores_keep_their_workers_and_follow_the_method():
    def mine(instance, weight):
        with open("pids", "a") as file:
            print(os.getpid(), file=file)
        return quickest(instance, weight)

    for weight in (0, 1e-5, 2):
        scored = evenspan.score(mine, settings={"weight": weight}, processes=True, threads=1, **GRID)
        instances = [evenspan.generate(8, 3, number=number) for number in range(6)]
        ratios = [
            evenspan.best_split(one, quickest(one, weight)).makespan / evenspan.relax(one).continuous_bound
            for one in instances
        ]
        assert float(scored) == pytest.approx(np.prod(ratios) ** (1 / 6) - 1)
    assert len(set(Path("pids").read_text().split())) == 1
    for machine in (0, 1):
        lone = functools.partial(lambda instance, k: [k] * instance.tasks, k=machine)
        assert evenspan.score(lone, processes=True, **GRID).gaps == evenspan.score(lone, **GRID).gaps
    assert evenspan.score("lpt", **GRID).score != evenspan.score("lpt", seed=2, **GRID).score


def test_a_score_follows_an_own_family():
    scores = [
        evenspan.score("lpt", family=lambda n, m, _, top=top: np.linspace(1, top, n * m).reshape(n, m), **GRID)
        for top in (2, 9)
    ]
    assert scores[0].score != scores[1].score


def test_the_relaxation_is_the_studys_own():
    seen = []

    def mine(instance, relaxation):
        seen.append(relaxation)
        return relaxation.fractions.argmax(axis=1)

    evenspan.study("out", methods=[mine], tasks=8, machines=3, instances=1)
    own = evenspan.relax(evenspan.generate(8, 3))
    assert (seen[0].fractions == own.fractions).all() and own.fractions.shape == (8, 3)
    assert seen[0].continuous_bound == pytest.approx(rows().continuous_bound[0], rel=1e-14)


def test_worst_runs_a_callable_in_workers():
    found = [evenspan.worst(quickest, 4, 2, effort=0.01, processes=processes) for processes in (False, True)]
    assert found[0].ratio == found[1].ratio > 1.5


def test_the_tutorial_and_the_readme_run():
    os.symlink(ROOT / "examples", "examples")
    path = os.pathsep.join([str(Path(PROGRAM).parent), str(Path(sys.executable).parent), os.environ["PATH"]])
    lines = [line[4:] for line in (ROOT / "docs/tutorial.md").read_text().splitlines() if line.startswith("    ")]
    subprocess.run(
        ["bash", "-euc", "\n".join(lines)], env=os.environ | {"PATH": path, "PYTHONDONTWRITEBYTECODE": "1"}, check=True
    )
    assert "Tuned" in Path("runs/final/tables/methods.tex").read_text()
    script = (ROOT / "README.md").read_text().split("```python\n")[1].split("```")[0]
    assert "mine beats" in subprocess.check_output([sys.executable, "-c", script], text=True)
