"""Features against NumPy, and as columns of new and finished studies."""

import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, WORKSHOP, read_rows, run, run_json, stored

GRID = shlex.split("study --tasks 6,9 --machines 3 --instances 5 --methods paper,lpt --keep-schedules")


def mean_correlation(rows):
    """A barred pair counts as its row's mean."""
    rows = [np.nan_to_num(row, nan=np.nanmean(row)) for row in rows if np.ptp(row[~np.isnan(row)]) > 0]
    return np.corrcoef(rows)[np.triu_indices(len(rows), 1)].mean() if len(rows) > 1 else None


def plain_features(instance):
    a, b = np.array(instance["a"], float), np.array(instance["b"], float)
    n, m = a.shape
    share = instance["units"] / m
    p, allowed = a + b / share, ~np.isnan(a)
    return {
        "tasks_per_machine": n / m,
        "units_per_machine": share,
        "barred_share": 1 - allowed.mean(),
        "scalable_share": b[allowed].sum() / share / np.nansum(p),
        "task_heterogeneity": np.nanmean(p, 1).std() / np.nanmean(p, 1).mean(),
        "machine_heterogeneity": np.nanmean(p, 0).std() / np.nanmean(p, 0).mean(),
        "task_correlation": mean_correlation(p),
        "machine_correlation": mean_correlation(p.T),
        "ab_correlation": np.corrcoef(a[allowed], b[allowed])[0, 1] if b.any() else None,
    }


@pytest.mark.parametrize(
    "flags",
    [
        "--family paper",
        "--family identical",
        "--family machine-correlated --units 7",
        "--family uniform --barred 0.4",
        "--family uniform --b-range 0:0",
        "--family gamma:noise_cv=2:a_mean=1e40:b_mean=1e41",
        "--family uniform --a-range 1000000:1000001",
    ],
)
def test_features_agree_with_numpy(flags):
    text = run("generate", "--tasks", 40, "--machines", 6, *flags.split()).stdout
    assert run_json("features", "-", input=text) == pytest.approx(plain_features(json.loads(text)), abs=1e-8)


def test_copies_and_speeds_have_the_features_of_their_matrix():
    workshop = json.loads(WORKSHOP.read_text())
    whole = {key: np.repeat(workshop[key], [2, 1, 4], axis=1) for key in "ab"} | {"units": workshop["units"]}
    assert run_json("features", WORKSHOP, "--copies", "2,1,4") == pytest.approx(plain_features(whole))
    a = np.outer([3, 5, 11], [1, 1, 0.5, 0.25])
    assert run_json("features", "-", "--speeds", "1,1,2,4", input="3 5 11") == pytest.approx(
        plain_features({"a": a, "b": 0 * a, "units": 4}), abs=1e-12
    )


def test_what_is_undefined_is_null():
    found = run_json("features", "-", input='{"units": 1, "a": [[0]]}')
    assert [key for key, value in found.items() if value is not None] == list(found)[:3]
    assert "scalable_share" in run("features", WORKSHOP).stdout


def test_a_study_has_each_instances_features_in_columns_of_their_own():
    run(*GRID, "--out", "plain")
    run(*GRID, "--features", "--out", "out")
    row = read_rows("out/results.csv")[-1]
    found = run_json("features", "-", input=run("generate", "--tasks", 9, "--machines", 3, "--number", 4).stdout)
    assert list(row) == [*list(read_rows("plain/results.csv")[0])[:-2], *found, "cpu_seconds", "split"]
    assert {key: float(row[key]) for key in found} == found


@pytest.mark.parametrize("more", [[], ["--command", "own=echo 0 1 2 0 1 2"]])
def test_a_finished_study_gains_them_and_keeps_its_rows(more):
    grid = [*GRID[:2], 6, *GRID[3:]]
    run(*grid, "--out", "out")
    before = read_rows("out/results.csv")
    run(*grid, *more, "--features", "--out", "out")
    run(*grid, *more, "--features", "--out", "whole")
    assert stored("out") == stored("whole")
    assert [
        {key: row[key] for key in before[0]} for row in read_rows("out/results.csv") if row["method"] != "own"
    ] == before
    run(*grid, *more, "--out", "out")
    assert stored("out") == stored("whole")


def test_shares_gain_them_one_by_one():
    for shard in ("0/2", "1/2"):
        run(*GRID, "--shard", shard, "--out", "out")
    run(*GRID, "--features", "--shard", "0/2", "--out", "out")
    assert "features" in run("report", "out", code=1).stderr
    run(*GRID, "--features", "--shard", "1/2", "--out", "out")
    run("report", "out")
    run(*GRID, "--features", "--out", "whole")
    assert stored("out") == stored("whole")


@pytest.mark.parametrize(
    ("folder", "flags"),
    [
        ("release-1.0/finished", "--tasks 6,9 --instances 2 --methods paper,lpt,search,exact"),
        ("release-1.1/traced", "--tasks 4 --instances 4 --methods lpt,search --trace --keep-schedules --repeats 2"),
    ],
)
def test_released_studies_gain_them(folder, flags):
    shutil.copytree(ROOT / "tests/data" / folder, "out")
    before = read_rows("out/results.csv")
    run("study", *flags.split(), "--machines", 2, "--effort", 0.01, "--features", "--out", "out")
    after = read_rows("out/results.csv")
    assert [{key: row[key] for key in before[0]} for row in after] == before
    assert all(float(row["tasks_per_machine"]) == int(row["tasks"]) / 2 for row in after)
    run("report", "out")
    assert Path("out/tables/metadata.csv").exists()


def test_a_file_that_cannot_be_read_has_none():
    run("study", WORKSHOP, "absent.json", "--methods", "lpt", "--features", "--out", "out", code=1)
    assert [bool(row["scalable_share"]) for row in read_rows("out/results.csv")] == [True, False]
    assert len(read_rows("out/tables/metadata.csv")) == 1
