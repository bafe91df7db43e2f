"""What version 1.1 stored opens whole, and its studies go on."""

import json
import shlex
import shutil
from pathlib import Path

import pytest
from conftest import ROOT, read_rows, run_json

GRID = shlex.split("study --tasks 4 --machines 2 --effort 0.01")
OWN = "--command 'own=sh own.sh'"
FLAGS = {
    "grown": f"--methods paper,lpt,exact {OWN}",
    "traced": "--methods lpt,search --trace --keep-schedules --repeats 2",
    "certified": "--methods lpt,exact --certify --barred 0.3 --min-units 2 --max-units 15",
    "growing": f"--methods lpt {OWN}",
    "redoing": f"--methods lpt {OWN} --redo own",
    "sharded": "--methods paper,lpt,exact",
}
FINISHED = ["grown", "traced", "certified"]


@pytest.fixture(autouse=True)
def stored_files(in_scratch_folder):
    shutil.copytree(ROOT / "tests/data/release-1.1", ".", dirs_exist_ok=True)


def study(name, *flags, instances=4, out=None):
    return run_json(*GRID, *shlex.split(FLAGS[name]), "--instances", instances, *flags, "--out", out or name)


def contents(folder):
    stored = (path for path in Path(folder).glob("*.*") if path.name not in ("report.html", "findings.json"))
    return {path: path.read_bytes() for path in stored if path.name[0] != "."}


def makespans(folder):
    return [(row["instance"], row["method"], row["makespan"]) for row in read_rows(f"{folder}/results.csv")]


def assert_kept(before, folder):
    rows = [{key: row[key] for key in before[0]} for row in read_rows(f"{folder}/results.csv")]
    assert all(row in rows for row in before)


@pytest.mark.parametrize("name", FINISHED)
def test_a_finished_study_redoes_nothing(name):
    before = contents(name)
    result = study(name)
    assert (result["done"], result["failures"], result["warnings"]) == (4, 0, [])
    assert run_json("report", name)["summary"] == result["summary"]
    assert contents(name) == before and not Path("calls").exists()


@pytest.mark.parametrize("name", FINISHED)
def test_a_study_is_extended(name):
    before = read_rows(f"{name}/results.csv")
    assert study(name, instances=6)["done"] == 6
    assert_kept(before, name)
    study(name, instances=6, out="fresh")
    assert makespans(name) == makespans("fresh")


def test_a_trace_and_schedules_survive_growth():
    before = {name: Path("traced", name).read_text().splitlines() for name in ("trace.jsonl", "schedules.jsonl")}
    study("traced", "--command", "own=sh own.sh")
    for name, lines in before.items():
        assert [line for line in Path("traced", name).read_text().splitlines() if '"own"' not in line] == lines


@pytest.mark.parametrize("name", ["growing", "redoing"])
def test_a_change_of_methods_that_was_cut_off_is_finished(name):
    before = [row for row in read_rows(f"{name}/results.csv") if row["method"] == "lpt"]
    assert study(name)["done"] == 4
    assert_kept(before, name)
    study("growing", out="fresh")
    assert makespans(name) == makespans("fresh")


def test_shares_of_which_one_has_grown_end_in_a_whole_study():
    before = read_rows("sharded/shares/0/results.csv")
    for shard in (0, 1):
        study("sharded", "--shard", f"{shard}/2")
    assert run_json("report", "sharded")["done"] == 4
    assert_kept(before, "sharded")
    study("sharded", out="fresh")
    assert makespans("sharded") == makespans("fresh")


@pytest.mark.parametrize(
    "instance",
    [
        ["limited.json"],
        shlex.split("limited.csv --units 20 --missing barred --min-units 2,1,1,3 --max-units 9,inf,6,inf"),
    ],
)
@pytest.mark.parametrize(
    ("schedule", "certificate", "makespan"),
    [
        ("schedule.json", "whole.json", 1441 / 6),
        ("schedule.csv", "whole.json", 1441 / 6),
        ("divisible-schedule.json", "divisible.json", 237.91817424559835),
    ],
)
def test_schedules_and_certificates_check_out(instance, schedule, certificate, makespan):
    result = run_json("check", instance[0], schedule, *instance[1:], "--certificate", certificate)
    assert (result["certificate"], result["status"]) == ("verified", "optimal")
    assert result["makespan"] == pytest.approx(makespan, rel=1e-15)
    assert result["certified_bound"] >= json.loads(Path(certificate).read_text())["bound"]


def test_a_fitted_instance_solves_with_every_key():
    result = run_json("solve", "fitted.json")
    assert result["makespan"] == pytest.approx(90.3357142857143)
    assert json.loads(Path("schedule.json").read_text()).keys() <= result.keys()
