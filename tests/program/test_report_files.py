"""A report removes and replaces only the files that a report wrote."""

import shlex
import shutil
from pathlib import Path

import pytest
from conftest import ROOT, run

STUDY = shlex.split("study --tasks 4 --machines 2 --methods lpt --instances 2 --out out")
OWN = ["tables/methods-final.tex", "tables/gap.csv", "plots/gap-parts-2.svg", "plots/space-notes.svg"]


@pytest.fixture(params=["this version", "version 1.2"])
def reported(request, in_scratch_folder):
    if request.param == "this version":
        run(*STUDY)
    else:
        shutil.copytree(ROOT / "tests/data/release-1.2/reported", "out")


def files(folder):
    return {str(path.relative_to(folder)) for part in ("plots", "tables") for path in Path(folder, part).iterdir()}


def test_copies_stay_and_outdated_files_go(reported):
    for name in OWN:
        shutil.copy("out/tables/methods.tex", f"out/{name}")
    assert run("report", "out").stderr == ""
    run(*STUDY, "--features")
    run(*STUDY[:-1], "fresh", "--features")
    assert files("out") == files("fresh") | set(OWN)


def test_a_file_in_the_way_is_kept_under_another_name():
    run(*STUDY)
    for turn in (1, 2):
        Path("out/tables/methods.tex").write_text(f"edit {turn}")
        assert f"methods.kept-{turn}.tex" in run("report", "out").stderr
    assert [Path(f"out/tables/methods.kept-{turn}.tex").read_text() for turn in (1, 2)] == ["edit 1", "edit 2"]
    assert "tabular" in Path("out/tables/methods.tex").read_text()


def test_the_list_of_files_reaches_nothing_but_a_report():
    run(*STUDY)
    Path("notes").write_text("mine")
    with open("out/.report-files", "a") as file:
        file.write("* ../notes\n* results.csv\n* plots/../../notes\n* plots/..\nrubbish\n")
    run("report", "out")
    assert Path("notes").exists() and Path("out/results.csv").exists()
