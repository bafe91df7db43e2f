"""Inputs on which a size once decided for the wrong mechanism."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, read_rows, run, run_json

FAULTS = ROOT / "tests/data/faults"


def certified(instance, *flags, solving=()):
    solved = run_json("solve", instance, *flags, *solving, "--certificate", "proof.json", "--out", "schedule.json")
    checked = run_json("check", instance, "schedule.json", *flags, "--certificate", "proof.json")
    assert checked["certificate"] == "verified" and checked["certified_bound"] == pytest.approx(
        solved["lower_bound"], rel=1e-12
    )
    return solved


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("forty-five-long.txt", "--machines 20"),
        ("three-long.txt", "--machines 2"),
        ("one-too-many.txt", "--machines 20000"),
        ("whole-minutes.txt", "--machines 20"),
        ("three-tasks.json", "--copies 100000 --units 10m"),
    ],
)
def test_little_work_proves_it_and_the_proof_verifies(name, flags):
    solved = certified(FAULTS / name, *flags.split(), solving=["--effort", 0.2])
    assert solved["status"] == "optimal" and solved["statistics"].get("work_rounded_sizes", 0) < 1e8


def test_trees_verify_where_orbits_differ_in_size():
    flags = ["--family", "identical", "--tasks", 30, "--machines", 10, "--instances", 3, "--methods", "exact"]
    run("study", *flags, "--certify", "--out", "out")
    assert all(row["certified_bound"] == row["lower_bound"] for row in read_rows("out/results.csv"))


def test_other_certificates_verify():
    certified(FAULTS / "slow-to-check.txt", "--machines", 21)
    certified(FAULTS / "speeds.txt", *shlex.split((FAULTS / "speeds.flags").read_text()), solving=["--effort", 0.2])
    run("generate", "--family", "identical", "--tasks", 300, "--machines", 100, "--out", "like.json")
    certified("like.json", solving=["--divisible", "--effort", 0.2])


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_is_at_least_the_pigeonhole_bound(seed):
    draws = np.random.default_rng(seed)
    m, k = int(10 ** draws.uniform(0.4, 4)), int(draws.integers(1, 5))
    times = np.sort(draws.uniform(80, 100, k * m + 1 + draws.integers(m // 2)).round(seed % 3 * 4))[::-1]
    np.savetxt("list.txt", draws.permutation(times), "%.8f")
    bound = max(times[j * m - j : j * m + 1].sum() for j in range(k + 1))
    like = ["--machines", m] if seed % 2 else ["--speeds", ",".join(["1", *["0.99"] * (m - 1)])]
    solved = certified("list.txt", *like, solving=["--method", "greedy", "--bound", "continuous"])
    assert solved["lower_bound"] >= bound * (1 - 1e-9)


def test_like_machines_with_units_get_the_pigeonhole_bound():
    Path("like.json").write_text(json.dumps({"units": 4, "copies": 4, "a": [[10]] * 9, "b": [[1]] * 9}))
    assert certified("like.json", solving=["--method", "lpt", "--bound", "continuous"])["lower_bound"] == 33


def test_a_pigeonhole_proof_of_too_much_is_rejected():
    Path("list.txt").write_text("10 11 12 13 14")
    assert (
        certified("list.txt", "--machines", 2, solving=["--method", "lpt", "--bound", "continuous"])["lower_bound"]
        == 33
    )
    proof = json.loads(Path("proof.json").read_text())
    Path("proof.json").write_text(json.dumps(proof | {"target": 33, "bound": 33}))
    assert (
        run_json("check", "list.txt", "schedule.json", "--machines", 2, "--certificate", "proof.json", code=1)[
            "certificate"
        ]
        == "rejected"
    )


def test_one_more_copy_changes_little():
    flags = ["--units", "2m", "--method", "search", "--bound", "none"]
    fewer, more = (run_json("solve", FAULTS / "four-kinds.json", "--copies", count, *flags) for count in (100, 101))
    assert more["makespan"] <= 1.01 * fewer["makespan"]
    assert all(one["statistics"]["work_groups"] > 0 and one["statistics"]["work_improver"] > 0 for one in (fewer, more))


@pytest.mark.parametrize("copies", [60, 240, 600])
def test_ties_between_like_machines_do_not_let_the_guide_spend_the_budget(copies):
    a, b = np.random.default_rng(1).uniform(0, 1, (2, 6000, 1))
    Path("ties.json").write_text(json.dumps({"units": 2 * copies, "copies": copies, "a": a.tolist(), "b": b.tolist()}))
    statistics = run_json("solve", "ties.json", "--method", "search", "--bound", "none", "--effort", 0.2)["statistics"]
    assert statistics["work_guide"] < sum(statistics.get(key, 0) for key in ("work_groups", "work_improver"))


@pytest.mark.parametrize(
    "flags",
    [
        "--family identical --tasks 1500 --machines 600",
        "--family gamma:task_cv=3:machine_cv=3:noise_cv=3 --tasks 180 --machines 170 --instances 4",
        f"{FAULTS / 'one-kind.json'} --copies 1000 --units 10m",
    ],
)
def test_the_continuous_bound_meets_its_tolerance(flags):
    run("study", *flags.split(), "--methods", "lpt", "--out", "out")
    assert all(
        float(row["continuous_upper"]) <= float(row["continuous_bound"]) * (1 + 1e-4)
        for row in read_rows("out/results.csv")
    )


def test_light_patterns_of_many_like_machines_stay():
    a, b = np.random.default_rng(1).uniform(0, 1, (2, 3000, 2))
    Path("kinds.json").write_text(json.dumps({"units": 30_000, "copies": 750, "a": a.tolist(), "b": b.tolist()}))
    solved = run_json("solve", "kinds.json", "--method", "lpt", "--bound", "continuous")
    assert solved["continuous_upper"] <= solved["continuous_bound"] * (1 + 1e-4)
    assert solved["statistics"]["continuous_rounds"] < 40


@pytest.mark.parametrize("number", [10, 16, 84, 96, 103])
def test_prices_that_must_move_far_get_there(number):
    family = "gamma:task_cv=3:machine_cv=3:noise_cv=3"
    run("generate", "--family", family, "--tasks", 180, "--machines", 170, "--number", number, "--out", "far.json")
    solved = run_json("solve", "far.json", "--method", "lpt", "--bound", "continuous")
    assert solved["continuous_upper"] <= solved["continuous_bound"] * (1 + 1e-4)


def test_a_search_that_meets_the_pigeonhole_bound_is_done():
    Path("list.txt").write_text("10.5 11.25 12 13 14")
    solved = run_json("solve", "list.txt", "--machines", 2, "--method", "search", "--bound", "none")
    assert (solved["makespan"], solved["stopped_by"], solved["lower_bound"]) == (33.75, "done", None)


def test_dear_pricing_leaves_the_search_its_share():
    draws = np.random.default_rng(1)
    np.savetxt("list.txt", draws.uniform(0.9, 1, 1200))
    speeds = ",".join(map(str, draws.integers(1, 10, 200)))
    statistics = run_json("solve", "list.txt", "--speeds", speeds, "--effort", 0.05)["statistics"]
    budget = 0.05 * 25 * (1e6 * (1200 * 200) ** 0.5 + 100 * 1200 * 200)
    assert statistics["work_packing"] + statistics.get("work_improver", 0) > 0.4 * budget
