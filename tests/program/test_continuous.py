"""The continuous bound, judged by the linear program of docs/bounds.md."""

import json
from pathlib import Path

import numpy as np
import pytest
from conftest import WORKSHOP, read_rows, run, run_json
from scipy import sparse
from scipy.optimize import linprog

FAMILIES = ["paper", "uniform", "identical", "task-correlated", "machine-correlated"]


def most_cover(instance, target, more_units=()):
    """How many times a mix of patterns that end by the target can cover every task, with u on a fine grid."""
    a, b, total = np.array(instance["a"], dtype=float), np.array(instance["b"]), instance["units"]
    n, m = a.shape
    grid = total * np.concatenate([[1e-9], np.geomspace(1e-3, 1, 200), np.divide(more_units, total)])
    machine, units = np.repeat(np.arange(m), len(grid)), np.tile(grid, m)
    least, most = (np.array(instance.get(key, [None] * m), dtype=float)[machine] for key in ("min_units", "max_units"))
    units = np.fmin(np.fmax(units, least), most)
    count = len(units)
    times = (a[:, machine] + b[:, machine] / units).T
    barred, times = np.isnan(times), np.nan_to_num(times)
    each = sparse.eye(count)
    rows = sparse.bmat(  # The columns are y by pattern and task, w, and the cover.
        [
            [-sparse.hstack([sparse.eye(n)] * count), None, np.ones((n, 1))],
            [sparse.eye(n * count), -sparse.kron(each, np.ones((n, 1))), None],
            [sparse.block_diag([[np.minimum(row / target, 1e7)] for row in times]), -each, None],
            [None, sparse.kron(sparse.eye(m), np.ones((1, len(grid)))), None],
            [None, sparse.csr_matrix(units / total), None],
        ]
    )
    limits = np.concatenate([np.zeros(n + n * count + count), np.ones(m + 1)])
    # A machine holds its least units even while it is idle, so its weights sum to exactly 1.
    weights = rows.tocsr()[-m - 1 : -1]
    bounds = [(0, 0 if off else None) for off in [*barred.ravel(), *[False] * (count + 1)]]
    return -linprog([0] * (rows.shape[1] - 1) + [-1], rows, limits, weights, np.ones(m), bounds).fun


def sides(path, *flags, **options):
    result = run_json("solve", path, "--method", "lpt", "--bound", "continuous", *flags, **options)
    return result["continuous_bound"], result["continuous_upper"]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("units", [3, 7, 200])
def test_the_two_sides_enclose_the_linear_programs_value(family, units):
    run("generate", "--tasks", 5, "--machines", 3, "--units", units, "--family", family, "--out", "i.json")
    instance = json.loads(Path("i.json").read_text())
    lower, upper = sides("i.json", "--bound-tolerance", 1e-6)
    assert lower <= upper <= lower * (1 + 1e-6)
    assert most_cover(instance, lower * (1 - 1e-5)) < 1
    assert most_cover(instance, upper * (1 + 1e-4)) > 1  # The grid of u costs less than this.


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    "flags", ["--barred 0.3", "--min-units 0,7,1", "--barred 0.2 --min-units 2 --max-units 3,inf,4"]
)
def test_they_enclose_it_with_bars_and_limits_too(family, flags):
    run("generate", "--tasks", 6, "--machines", 3, "--units", 12, "--family", family, *flags.split(), "--out", "i.json")
    instance = json.loads(Path("i.json").read_text())
    lower, upper = sides("i.json")
    assert lower <= upper <= lower * (1 + 1e-4)
    assert most_cover(instance, lower * (1 - 1e-5)) < 1
    # A task with one machine is covered at most once, so the grid must hold just the units that such tasks need.
    assert most_cover(instance, upper * 1.0001, run_json("relax", "i.json")["units"]) > 1 - 1e-7


def test_they_depend_on_the_instance_and_the_tolerance_alone():
    for size in ([40, 6], [1500, 12]):
        run("generate", "--tasks", size[0], "--machines", size[1], "--family", "task-correlated", "--out", "i.json")
        found = {sides("i.json", *flags) for flags in ([], ["--divisible"], ["--seed", 5], ["--threads", 1])}
        found |= {sides("i.json", "--threads", 3, env={"EVENSPAN_ISA": isa}) for isa in ("baseline", "avx2")}
        for method in ("search", "exact"):
            result = run_json("solve", "i.json", "--method", method, "--bound", "continuous", "--effort", 0.01)
            found.add((result["continuous_bound"], result["continuous_upper"]))
        assert len(found) == 1


@pytest.mark.parametrize("tolerance", ["0", "9e-7", "0.2", "-1e-4", "nan"])
def test_a_tolerance_outside_its_range_is_refused(tolerance):
    for command in (["solve", WORKSHOP], ["study", "--tasks", 5, "--machines", 2, "--out", "out"]):
        assert "tolerance" in run(*command, f"--bound-tolerance={tolerance}", code=2).stderr
    assert not Path("out/results.csv").exists()


def test_a_summary_counts_the_instances_that_missed_the_tolerance():
    flags = ["study", "--tasks", 3000, "--machines", 30, "--family", "task-correlated", "--instances", 2]
    printed = run(*flags, "--methods", "lpt", "--time-limit", 0.02, "--bound-tolerance", 1e-6, "--out", "cut").stdout
    assert "on 2 instances" in next(line for line in printed.splitlines() if "tolerance" in line)
    printed = run("study", "--tasks", 30, "--machines", 4, "--methods", "lpt", "--out", "whole").stdout
    assert "on no instance" in next(line for line in printed.splitlines() if "tolerance" in line)
    rows = read_rows("whole/results.csv")
    assert all(1 <= float(row["continuous_upper"]) / float(row["continuous_bound"]) <= 1 + 1e-4 for row in rows)


def test_solve_warns_where_the_tolerance_is_missed():
    run("generate", "--tasks", 3000, "--machines", 30, "--family", "task-correlated", "--out", "i.json")
    flags = ["solve", "i.json", "--method", "lpt", "--bound", "continuous"]
    cut = run_json(*flags, "--time-limit", 0.02, "--bound-tolerance", 1e-6)
    assert ["missed its tolerance of 1e-06 within the time limit" in warning for warning in cut["warnings"]] == [True]
    assert run_json(*flags, "--bound-tolerance", 0.01)["warnings"] == []
