"""The search for a method's worst case, and the baselines."""

import itertools
import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from conftest import run, run_json

GRAHAM = shlex.split("worst --method lpt --family identical --a-range 1:30 --b-range 0:0 --out found.json")


def makespan(*flags):
    return run_json("solve", "found.json", "--bound", "none", *flags)["makespan"]


def test_it_finds_grahams_instance_and_simplifies_it():
    result = run_json(*GRAHAM, "--tasks", 6, "--machines", 2, "--effort", 0.05, "--html", "page.html")
    times = [row[0] for row in json.loads(Path("found.json").read_text())["a"]]
    assert sorted(times) == [2, 2, 2, 3, 3]
    assert [result[key] for key in ("ratio", "makespan", "reference", "proved")] == [7 / 6, 7, 6, True]
    assert Path("page.html").read_text().count("<svg") == 2


def test_the_ratio_is_real_within_the_ranges_and_the_same_on_any_threads():
    flags = shlex.split("worst --method paper --tasks 5 --machines 2 --units 6 --effort 0.01 --out found.json")
    result = run_json(*flags, "--threads", 1)
    assert run_json(*flags, "--threads", 3) == result
    found = json.loads(Path("found.json").read_text())
    a, b = np.array(found["a"]), np.array(found["b"])
    assert set(a.flat) | set(b.flat) <= set(range(3, 61, 3)) and found["units"] == 6
    optimum = min(
        ((a + b / [u, 6 - u]) * np.eye(2)[list(machines)]).sum(axis=0).max()
        for machines in itertools.product((0, 1), repeat=len(a))
        for u in range(1, 6)
    )
    assert result["ratio"] == pytest.approx(makespan("--method", "paper") / optimum) and result["ratio"] > 5


def test_a_command_meets_another_method():
    Path("own.sh").write_text("grep -c '^ *\\[' $1 | awk '{ for (i = 0; i < $1 / 2; ++i) print 0 }'")
    flags = "worst --versus greedy --tasks 3 --machines 2 --effort 0.02 --out found.json"
    result = run_json(*flags.split(), "--command", "first=sh own.sh {instance}")
    assert result["reference"] == makespan("--method", "greedy") and result["ratio"] > 2
    assert set(result["schedule"]["assignment"]) == {0} and result["warnings"] == []
    assert "status 1" in run(*flags.split(), "--command", "bad=false", code=1).stderr


def plain_baseline(times, rule):
    loads, assignment = np.zeros(times.shape[1]), {}
    while left := [i for i in range(len(times)) if i not in assignment]:
        ends = np.sort(times[left] + loads, axis=1)
        urgency = {"mct": 0 * ends[:, 0], "min-min": -ends[:, 0], "max-min": ends[:, 0]}
        task = left[np.argmax(urgency.get(rule, ends[:, 1] - ends[:, 0]))]
        machine = assignment[task] = np.argmin(times[task] + loads)
        loads[machine] += times[task, machine]
    return [assignment[i] for i in range(len(times))]


@pytest.mark.parametrize("rule", ["mct", "min-min", "max-min", "sufferage"])
@pytest.mark.parametrize("flags", ["", "--family identical", "--a-range 1:3 --b-range 0:2"])
def test_the_baselines_follow_their_definitions(rule, flags):
    run("generate", "--tasks", 40, "--machines", 5, "--units", 12, *flags.split(), "--out", "found.json")
    found = json.loads(Path("found.json").read_text())
    result = run_json("solve", "found.json", "--method", rule, "--bound", "none")
    assert result["assignment"] == plain_baseline(12 * np.array(found["a"]) + 5 * np.array(found["b"]), rule)
    checked = run_json("check", "found.json", "-", "--bound", "none", input=json.dumps(result))
    assert checked["best_split_makespan"] == result["makespan"]
