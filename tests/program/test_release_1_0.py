"""What version 1.0 stored opens whole, and its studies go on."""

import json
import shlex
import shutil
from pathlib import Path

import pytest
from conftest import ROOT, read_rows, run, run_json

GRID = shlex.split("study --tasks 6,9 --machines 2 --methods paper,lpt,search,exact --effort 0.01")
COMMANDS = {
    "finished": [*GRID, "--instances", 2],
    "kept": [*GRID, "--instances", 2, "--repeats", 2, "--keep-schedules", "--divisible"],
    "files": shlex.split("study workshop.json pairs.csv table.csv --units 6,4m --methods paper,exact"),
}
RELEASE = "0e063e1b390e"


@pytest.fixture(autouse=True)
def stored_files(in_scratch_folder):
    shutil.copytree(ROOT / "tests/data/release-1.0", ".", dirs_exist_ok=True)


def contents(folder):
    names = ("study.json", "results.csv", "journal.bin", "ladder.bin", "schedules.jsonl")
    return {path: path.read_bytes() for name in names for path in Path(folder).rglob(name)}


def continued(folder):
    manifest = json.loads(Path(folder, "study.json").read_text())
    assert manifest["commit"] == RELEASE and all(part["commit"] != RELEASE for part in manifest["continued_by"])
    return [(part["shard"], part["first"], part["end"]) for part in manifest["continued_by"]]


@pytest.mark.parametrize(("name", "instances"), [("finished", 4), ("kept", 4), ("files", 6)])
def test_a_finished_study_redoes_nothing(name, instances):
    before = contents(name)
    result = run_json(*COMMANDS[name], "--out", name)
    assert (result["done"], result["total"], result["warnings"]) == (instances, instances, [])
    assert run_json("report", name)["summary"] == result["summary"]
    assert contents(name) == before
    gaps = [100 * float(row["gap"]) for row in read_rows(f"{name}/results.csv") if row["method"] == "paper"]
    table = read_rows(f"{name}/tables/methods.csv")[0]
    assert float(table["gap to the lower bound, %"]) == pytest.approx(sum(gaps) / instances)
    assert "Several versions" not in Path(name, "report.html").read_text()


@pytest.mark.parametrize(("name", "stored"), [("unfinished", 2), ("finished", 4)])
def test_an_unfinished_or_extended_study_keeps_its_rows_and_goes_on(name, stored):
    before = read_rows(f"{name}/results.csv")[: 4 * stored]
    assert RELEASE in run(*GRID, "--instances", 4, "--out", name).stderr
    rows = read_rows(f"{name}/results.csv")
    assert [{key: row[key] for key in before[0]} for row in rows[: 4 * stored]] == before
    run(*GRID, "--instances", 4, "--out", "fresh")
    assert [row["makespan"] for row in rows[::4]] == [row["makespan"] for row in read_rows("fresh/results.csv")[::4]]
    assert all(None not in row and None not in row.values() for row in rows)
    assert continued(name) == [(0, stored, 8)]
    page = Path(name, "report.html").read_text()
    assert f"(commit {RELEASE}, results revision 2) made instances 1 to {stored};" in page
    assert f"made instances {stored + 1} to 8" in page
    assert run(*GRID, "--instances", 4, "--out", name).stderr == ""


def test_shares_are_gathered_and_extended():
    before = contents("shares")
    for shard in (0, 1):
        assert run(*GRID, "--instances", 2, "--shard", f"{shard}/2", "--out", "shares").stderr == ""
    assert contents("shares") == before
    assert run_json("report", "shares")["done"] == 4
    gathered = Path("shares/results.csv").read_bytes()
    for shard in (0, 1):
        run(*GRID, "--instances", 3, "--shard", f"{shard}/2", "--out", "shares")
    assert run_json("report", "shares")["done"] == 6
    assert Path("shares/results.csv").read_bytes().startswith(gathered)
    assert continued("shares") == [(0, 2, 3), (1, 2, 3)]
    assert "made instances 1 to 2 of share 1/2" in Path("shares/report.html").read_text()


def test_a_partly_gathered_study_without_its_shares_goes_on():
    before = read_rows("gathered/results.csv")
    assert "share 1/3 is missing" in run("report", "gathered", code=1).stderr
    assert read_rows("gathered/results.csv") == before
    run(*GRID, "--instances", 2, "--shard", "1/3", "--out", "gathered")
    run("report", "gathered")
    rows = read_rows("gathered/results.csv")
    assert [(row["instance"], row["tasks"]) for row in rows[::4]] == [("0", "6"), ("0", "9"), ("1", "6"), ("1", "9")]
    assert [{key: row[key] for key in before[0]} for row in rows[:4] + rows[-4:]] == before


def test_kept_schedules_have_their_rows_makespans():
    for row, line in zip(
        read_rows("kept/results.csv"), Path("kept/schedules.jsonl").read_text().splitlines(), strict=True
    ):
        run("generate", "--tasks", row["tasks"], "--machines", 2, "--number", row["instance"], "--out", "in.json")
        assert run_json("check", "in.json", "-", "--bound", "none", input=line)["makespan"] == float(row["makespan"])


@pytest.mark.parametrize(
    ("schedule", "certificate", "makespan"),
    [
        ("schedule.json", "whole.json", 270 / 7),
        ("schedule.csv", ROOT / "tests/data/certificate-v1.json", 270 / 7),
        ("divisible-schedule.json", "divisible.json", 37.74234648183821),
    ],
)
def test_schedules_and_certificates_check_out(schedule, certificate, makespan):
    result = run_json("check", "workshop.json", schedule, "--certificate", certificate)
    assert (result["certificate"], result["status"]) == ("verified", "optimal")
    assert result["makespan"] == pytest.approx(makespan, rel=1e-15)
    assert result["certified_bound"] == json.loads(Path(certificate).read_text())["target"]


def test_solve_still_has_every_key():
    assert json.loads(Path("schedule.json").read_text()).keys() <= run_json("solve", "workshop.json").keys()
