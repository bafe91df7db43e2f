"""What version 1.2 stored opens whole, and its studies go on."""

import json
import shlex
import shutil
from pathlib import Path

import pytest
from conftest import ROOT, read_rows, run_json

SMALL = "--tasks 4 --effort 0.01"
STUDIES = {
    "mapped": (f"{SMALL} --family gamma:noise_cv=0~1,identical --methods paper,lpt --features", 2),
    "precise": ("--tasks 4,12 --family identical --methods lpt --precision 0.008", 61),
    "redone": (f"{SMALL} --methods lpt --command 'own=sh own.sh'", 4),
    "sharded": (f"{SMALL} --methods paper,lpt --features", 4),
}


@pytest.fixture(autouse=True)
def stored_files(in_scratch_folder):
    shutil.copytree(ROOT / "tests/data/release-1.2", ".", dirs_exist_ok=True)


def study(name, *flags, more=0, out=None):
    plan, instances = STUDIES[name]
    size = ["--machines", 2, "--instances", instances + more]
    return run_json("study", *shlex.split(plan), *size, *flags, "--out", out or name)


def results(folder):
    return [
        (row["instance"], row["tasks"], row["method"], row["makespan"]) for row in read_rows(f"{folder}/results.csv")
    ]


@pytest.mark.parametrize("name", ["mapped", "precise", "redone"])
def test_a_study_opens_unchanged_and_is_extended(name):
    before = {path: path.read_bytes() for path in Path(name).rglob("*") if path.is_file()}
    result = study(name)
    assert result["done"] == result["total"] and result["warnings"] == []
    assert all(path.read_bytes() == content for path, content in before.items())
    study(name, more=20)
    assert Path(name, "results.csv").read_bytes().startswith(before[Path(name, "results.csv")])
    study(name, more=20, out="fresh")
    assert results(name) == results("fresh")


def test_shares_are_extended_and_gathered():
    before = read_rows("sharded/shares/0/results.csv") + read_rows("sharded/shares/1/results.csv")
    assert run_json("report", "sharded")["done"] == 4
    for shard in ("0/2", "1/2"):
        study("sharded", "--shard", shard, more=2)
    assert run_json("report", "sharded")["done"] == len(read_rows("sharded/tables/metadata.csv")) == 6
    assert all(row in read_rows("sharded/results.csv") for row in before)


@pytest.mark.parametrize(
    ("schedule", "certificate"),
    [("schedule.json", "whole.json"), ("schedule.csv", "whole.json"), ("divisible-schedule.json", "divisible.json")],
)
def test_certificates_with_copies_verify(schedule, certificate):
    result = run_json("check", "copies.json", schedule, "--certificate", certificate)
    assert (result["certificate"], result["status"]) == ("verified", "optimal")
    assert result["certified_bound"] >= json.loads(Path(certificate).read_text())["bound"]


def test_an_instance_with_measurements_solves_with_every_key():
    result = run_json("solve", "fitted.json")
    assert result["makespan"] == pytest.approx(90.3357142857143)
    assert json.loads(Path("schedule.json").read_text()).keys() <= result.keys()
