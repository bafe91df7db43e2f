"""Methods from parts: the paper's switches, +split and +search, the relaxation, round and score."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from conftest import WORKSHOP, read_rows, run, run_json, timeless_rows
from scipy import stats

GRID = shlex.split("--tasks 9,30 --machines 3 --instances 4")


def plain_paper(a, b, units, head, fill, place):
    """Steps 1 to 6, in whole numbers: every time is multiplied by the units."""
    n, m = a.shape
    times = units * a + m * b
    tasks = sorted(range(n), key=lambda task: -times[task].sum())
    loads, assignment = [0] * m, [None] * n

    def give(task, machine):
        assignment[task] = machine
        loads[machine] += times[task, machine]

    def takes_last(machine):
        fits = tasks and (loads[machine] + times[tasks[-1], machine]) * m * m <= times.sum()
        if fits:
            give(tasks.pop(), machine)
        return fits

    for machine in range(min(n, m) if head == "on" else 0):
        give(tasks.pop(0), machine)
    for machine in range(m if fill == "in-turn" else 0):
        while takes_last(machine):
            pass
    machines = list(range(m)) if fill == "round-robin" else []
    while machines:
        machines = [machine for machine in machines if takes_last(machine)]
    for task in tasks:
        give(task, min(range(m), key=lambda k: loads[k] + (times[task, k] if place == "earliest-end" else 0)))
    return assignment


def shares_of(beta, m, units):
    last = units / (1 + beta * m * (m - 1) / 2)
    return np.array([(m - k) * beta * last for k in range(1, m)] + [last])


@pytest.mark.parametrize("family", ["paper", "identical"])
def test_every_switch_agrees_with_plain_code(family):
    switches = [
        (head, fill, place, equal)
        for head in ("on", "off")
        for fill in ("in-turn", "round-robin", "off")
        for place in ("least-load", "earliest-end")
        for equal in ("on", "off")
    ]
    names = ["paper:head={}:fill={}:place={}:equal={}".format(*one) for one in switches]
    for n, m in ((2, 3), (7, 2), (25, 4), (60, 7)):
        size = ["--family", family, "--tasks", n, "--machines", m]
        run(
            "study",
            *size,
            "--instances",
            5,
            "--methods",
            ",".join(["paper", *names]),
            "--divisible",
            "--keep-schedules",
            "--out",
            n,
        )
        run("generate", *size, "--number", "0:4", "--out", f"set{n}")
        schedules = map(json.loads, Path(f"{n}/schedules.jsonl").read_text().splitlines())
        for path in sorted(Path(f"set{n}").iterdir()):
            given = json.loads(path.read_text())
            a, b, units = np.array(given["a"]), np.array(given["b"]), given["units"]
            for head, fill, place, equal in [switches[0], *switches]:
                schedule, assignment = next(schedules), plain_paper(a, b, units, head, fill, place)
                assert schedule["assignment"] == assignment, schedule
                own = np.eye(m)[assignment]
                trials = [np.full(m, units / m)] * (equal == "on") + [
                    shares_of(beta, m, units) for beta in range(3, 25, 3)
                ]
                ends = [((own * a).sum(0) + (own * b).sum(0) / shares).max() for shares in [schedule["units"], *trials]]
                assert ends[0] == pytest.approx(min(ends[1:]), rel=1e-12)


def counted(body="echo 0 1 2 0 1 2 0 1 2"):
    Path("own.sh").write_text(f'echo "$1" >> calls; {body}')
    return ["--tasks", 9, "--machines", 3, "--instances", 3, "--command", "own=sh own.sh {alpha}"]


def test_a_shared_start_runs_once_and_is_charged_to_each():
    flags = counted("""sleep 0.1; echo '{"assignment": [0, 1, 2, 0, 1, 2, 0, 1, 2], "units": [1, 1, 1]}'""")
    methods = "own:alpha=1,own:alpha=1+split,own:alpha=1+search:effort=0.1,own:alpha=2"
    run("study", *flags, "--methods", methods, "--repeats", 2, "--trace", "--out", "out")
    assert sorted(Path("calls").read_text().split()) == ["1"] * 3 + ["2"] * 3
    rows = read_rows("out/results.csv")
    assert [row["split"] for row in rows] == ["own", "best", "best", "best", "own"] * 3
    assert all(float(row["seconds"]) >= 0.1 for row in rows)
    plain, split, searched = (float(row["makespan"]) for row in rows[:3])
    run("generate", *flags[:4], "--out", "first.json")
    assert plain > split == run_json("check", "first.json", "-", input="0 1 2 0 1 2 0 1 2")["makespan"] > searched
    trace = json.loads(Path("out/trace.jsonl").read_text().splitlines()[2])
    assert trace["makespans"][0] == split and trace["seconds"][0] >= 0.1
    (said,) = [one for one in json.loads(Path("out/findings.json").read_text())["findings"] if one["kind"] == "splits"]
    assert said["methods"][:2] == ["own:alpha=1", "own:alpha=2"] and said["figures"] == {"own": 2, "best": 2}
    assert Path("out/plots/settings-alpha.svg").exists()


def test_a_start_that_fails_fails_all_that_follow_it():
    run("study", *counted("exit 3"), "--methods", "own:alpha=1+split,own:alpha=1+search", "--out", "out", code=1)
    assert all("status 3" in row["error"] for row in read_rows("out/results.csv"))


def test_parts_give_the_same_rows_in_solve_alone_and_grown():
    methods = [
        "lpt",
        "round",
        "lpt+split",
        "greedy+search:effort=0.01",
        "round+search:effort=0.01",
        "search:effort=0.01+search:seed=5",
    ]
    run("study", *GRID, "--methods", ",".join(methods), "--out", "whole")
    for count in (1, 3, 6):
        run("study", *GRID, "--methods", ",".join(methods[:count]), "--out", "grown", "--threads", count)
    assert timeless_rows("grown") == timeless_rows("whole")
    run("generate", "--tasks", 9, "--machines", 3, "--out", "first.json")
    for row in read_rows("whole/results.csv")[: len(methods)]:
        solved = run_json("solve", "first.json", "--method", row["method"], "--bound", "continuous")
        assert (solved["makespan"], solved["continuous_bound"]) == (
            float(row["makespan"]),
            float(row["continuous_bound"]),
        )


@pytest.mark.parametrize(
    ("spelling", "words"),
    [
        ("paper+splat", ['"splat"', "split and search"]),
        ("paper:fill=some", ["fill", '"some"', "in-turn, round-robin, off"]),
        ("paper:heat=on", ['"heat"', "head, fill, place, equal"]),
        ("lpt:effort=1+search", ["lpt takes no settings"]),
        ("paper+search:head=off", ['"head"', "effort, time_limit"]),
        ("paper+split:fill=off", ["before the +"]),
        ("paper+search+search", ["twice"]),
        ("paper:betas=3,6", ["FROM:TO:STEP"]),
        ("own:beta=1", ['"beta"', "alpha"]),
        ("owl", ["round", "own"]),
    ],
)
def test_a_bad_spelling_is_pointed_at(spelling, words):
    error = run("study", *counted(), "--methods", spelling, "--out", "out", code=2).stderr
    assert all(word in error for word in words) and not Path("out").exists()


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--family identical",
        "--family task-correlated --barred 0.4",
        "--min-units 5 --max-units 12",
        "--b-range 0:0",
        "--a-range 0:0",
        "--a-range 0:0 --b-range 0:0",
        "--family gamma:machine_cv=1 --max-units 2,inf,inf,9",
    ],
)
def test_the_relaxation_covers_each_task_within_the_rules_and_has_its_value(flags):
    run("generate", "--tasks", 15, "--machines", 4, *shlex.split(flags), "--out", "one.json")
    given, found = json.loads(Path("one.json").read_text()), run_json("relax", "one.json")
    a = np.array(given["a"], float)
    x, units, rates = (np.array(found[key]) for key in ("fractions", "units", "rates"))
    assert x.min() >= 0 and x.sum(axis=1) == pytest.approx(1, abs=1e-9) and not x[np.isnan(a)].any()
    most = np.nan_to_num(np.array(given.get("max_units", np.inf), float), nan=np.inf)
    assert (
        units.sum() <= given["units"] * (1 + 1e-9)
        and (units >= np.array(given.get("min_units", 0))).all()
        and (units <= most).all()
    )
    assert rates.sum() == pytest.approx(1) and min(found["task_prices"]) >= 0 and found["unit_price"] >= 0
    solved = run_json("solve", "one.json", "--method", "lpt", "--bound", "continuous")
    bound, upper = found["continuous_bound"], found["continuous_upper"]
    assert bound == pytest.approx(solved["continuous_bound"], rel=1e-12) and bound <= upper <= bound * (1 + 1e-4)
    assert ((x * np.nan_to_num(a)).sum(axis=0) <= upper * (1 + 1e-9)).all()
    assert "continuous relaxation ends between" in run("relax", "one.json").stdout


def test_round_is_close_to_the_bound_and_ahead_of_greedy():
    for family in ("paper", "uniform", "task-correlated", "machine-correlated"):
        flags = ["score", "--preset", "paper", "--family", family, "--methods"]
        rounded, greedy = (run_json(*flags, method)["mean"] for method in ("round", "greedy"))
        assert rounded < greedy and (family != "paper" or rounded < 0.04)


def test_the_preset_steps_finds_that_two_changes_help_only_together():
    run("study", "--preset", "steps", "--instances", 2, "--out", "out")
    findings = json.loads(Path("out/findings.json").read_text())["findings"]
    gaps = {one["methods"][0]: one["figures"]["mean"] for one in findings if one["kind"] == "gap"}
    assert all(gap > 1.2 for name, gap in gaps.items() if name.count(":") == 1)
    assert gaps["paper:head=off:fill=off:place=earliest-end"] < 0.35


@pytest.mark.parametrize("source", [GRID, [WORKSHOP, "--units", "4,9"]])
def test_a_score_is_the_studys_geometric_gap_and_writes_nothing(source):
    flags = [*source, "--methods", "lpt+search:effort=0.001", "--repeats", 2]
    scored = run_json("score", *flags)
    assert float(run("score", *flags).stdout.splitlines()[-1]) == scored["score"] and not list(Path().iterdir())
    run("study", *flags, "--out", "out")
    gaps = [float(row["gap_to_continuous"]) for row in read_rows("out/results.csv")]
    assert scored["gaps"] == gaps and scored["worst"]["gap"] == max(gaps) and scored["failures"] == 0
    figures = json.loads(Path("out/findings.json").read_text())["findings"][0]["figures"]
    assert (scored["score"], scored["mean"]) == pytest.approx((figures["geometric"], figures["mean"]), rel=1e-9)
    if source == GRID:
        assert scored["score"] == pytest.approx(stats.gmean(1 + np.reshape(gaps, (-1, 2)).mean(axis=1)) - 1)


@pytest.mark.parametrize("fault", ["exit 1", "sleep 600", "echo 0 1 2 0 1 2 0 1 NaN"])
def test_one_failure_earns_no_score(fault):
    flags = counted(f"if [ $(wc -l < calls) = 2 ]; then {fault}; else echo 0 1 2 0 1 2 0 1 2; fi")
    scored = run_json("score", *flags, "--timeout", 1, "--threads", 1, code=1)
    assert (scored["score"], scored["mean"], scored["failures"], scored["gaps"][1]) == (None, None, 1, None)


def test_generate_writes_a_range():
    size = ["--tasks", 5, "--machines", 2]
    run("generate", *size, "--number", "8:11", "--out", "set")
    written = [path.read_text() for path in sorted(Path("set").iterdir())]
    assert written == [run("generate", *size, "--number", number).stdout for number in range(8, 12)]
    assert "FOLDER" in run("generate", *size, "--number", "8:11", code=2).stderr
