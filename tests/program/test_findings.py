"""Studies on which a report is easily wrong, and what a user can choose about a report."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from audit import audit
from conftest import PROGRAM, ROOT, read_rows, run

IDENTICAL = "--family identical --machines 4"
SMALL = "--tasks 8,12 --machines 3 --instances 12 --methods paper,lpt,greedy"


def study(flags, code=0):
    run("study", *shlex.split(flags), "--out", "out", code=code)
    return audit("out")


def only(findings, kind, *methods):
    (found,) = (one for one in findings if one["kind"] == kind and one["methods"][: len(methods)] == list(methods))
    return found


def findings_in(folder):
    return json.loads(Path(folder, "findings.json").read_text())["findings"]


def test_cells_weigh_the_same_however_many_instances_they_took():
    flags = f"{IDENTICAL} --tasks 5,60 --methods paper,lpt"
    stopped = only(study(f"{flags} --precision 0.02"), "versus")
    assert len({row["instances"] for row in read_rows("out/tables/precision.csv")}) == 2
    shutil.rmtree("out")
    even = only(study(f"{flags} --instances 1000"), "versus")
    for share in ("wins", "losses"):
        assert stopped["figures"][share] == pytest.approx(even["figures"][share], abs=0.06)
    assert even["verdict"] == "loses" and stopped["verdict"] != "beats"


def test_a_method_that_fails_on_the_hard_cells_is_not_ahead():
    answer = json.dumps({"assignment": [task % 4 for task in range(60)]})
    command = shlex.quote(f"turns=echo {shlex.quote(answer)}")
    findings = study(f"{IDENTICAL} --tasks 5,60 --instances 12 --methods greedy,exact --command {command}", code=1)
    assert only(findings, "versus", "turns", "exact")["figures"]["losses"] == 1
    assert {one["instances"] for one in findings if one["kind"] == "gap"} == {12}
    assert not any(one["kind"] in ("best", "leaders") and "turns" in one["methods"] for one in findings)
    rows = Path("out/tables/sizes.tex").read_text().split("\\midrule\n")[1].splitlines()[:3]
    own = [row.split(" & ")[-1] for row in rows]
    assert ["ddag" in cell for cell in own] == [True, False, True] and not any("textbf" in cell for cell in own)


def test_proved_optima_are_no_sample():
    study("--tasks 4,5,80 --machines 4 --instances 6 --methods greedy,exact:effort=0.003")
    parts = pd.read_csv("out/tables/gap-parts.csv")
    assert (parts["with an optimum"] < parts["instances"]).all() and parts["the method's part, %"].isna().all()
    for own, bound in [("from", "to"), ("to", "from")]:
        whole = parts[f"the method's part {own}, %"] + parts[f"the bound's own part {bound}, %"]
        assert list(whole) == pytest.approx(list(parts["gap to the continuous bound, %"]))
    assert pd.read_csv("out/tables/methods.csv")["gap to the optimum, %"].isna().all()


def test_the_bounds_slack_is_not_charged_to_the_assignment():
    flags = f"{IDENTICAL} --tasks 6 --instances 60 --methods paper,lpt"
    assert only(study(flags), "sources")["verdict"] != "assignment"
    assert only(study(f"{flags},exact"), "sources")["verdict"] == "split"


def test_no_trend_leaves_the_data_and_no_feature_is_empty():
    study("--preset space --instances 6")
    trends, instances = pd.read_csv("out/tables/space-trends.csv"), pd.read_csv("out/tables/metadata.csv")
    assert (trends[["gap there, %", "its 95% interval from, %", "gap at that end, %"]] > 0).all(axis=None)
    assert not instances.isna().any(axis=None)


def test_a_win_needs_no_bound():
    findings = study("--tasks 12,300 --machines 20 --methods paper,lpt --instances 20 --features --time-limit 1e-9")
    losses = int(read_rows("out/tables/pairs.csv")[0]["losses"])
    assert only(findings, "region", "lpt", "paper")["figures"]["share"] == losses / 40 > 0


def test_too_few_instances_are_called_so():
    findings = study(f"{IDENTICAL} --tasks 5,200 --instances 15 --methods paper,lpt --features")
    assert "too few" in only(findings, "region", "lpt", "paper")["text"]
    assert re.search("paper loses to lpt with 200 tasks", only(findings, "where")["text"])


def test_level_methods_get_no_verdict_and_a_mark():
    findings = study("--preset paper --methods paper,lpt --instances 10")
    assert only(findings, "versus")["verdict"] == "level" and not any(one["kind"] == "best" for one in findings)
    last = Path("out/tables/sizes.tex").read_text().split("\\bottomrule")[0].splitlines()[-1]
    assert last.startswith("all") and last.count("\\textbf") == last.count("\\dag") == 1


def test_a_heavy_tail_is_named_and_the_geometric_mean_leads():
    findings = study("--family gamma:machine_cv=1.5 --tasks 12 --machines 3 --instances 40 --methods paper")
    assert only(findings, "gap")["lead"] == "geometric" and only(findings, "tail")


@pytest.mark.parametrize(
    ("flags", "warning"), [("--precision 5", "±500%"), ("--precision 0.1 --instances 40", "before 60")]
)
def test_a_precision_that_cannot_be_meant_gets_a_warning(flags, warning):
    assert warning in run("study", *shlex.split(f"--tasks 5 --machines 2 --methods lpt {flags} --out out")).stderr


def test_the_report_opens_on_the_users_own_method():
    findings = study(f"{SMALL} --command 'mine=python3 {ROOT}/examples/own_program.py {{instance}}'")
    assert (findings[0]["kind"], findings[0]["methods"]) == ("gap", ["mine"])
    assert [one["methods"] for one in findings if one["kind"] == "versus"] == [
        ["mine", other] for other in ("greedy", "paper", "lpt")
    ]


def test_a_report_elsewhere_takes_a_subset_an_order_and_labels():
    study(f"{SMALL},search:effort=0.01 --features")
    before = {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}
    flags = "--methods search:effort=0.01,greedy,lpt --focus greedy --baseline lpt --out view --pdf"
    labels = ["--label", "search:effort=0.01=LS (e=0.01)", "--label", "greedy=Ours & β"]
    assert run("report", "out", *flags.split(), *labels).stdout.startswith("Ours & β ends")
    assert before == {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}
    findings = audit("out", json.loads(Path("view/findings.json").read_text()), "lpt")
    assert next(one["methods"] for one in findings if one["kind"] == "versus") == ["greedy", "lpt"]
    assert [row["method"] for row in read_rows("view/tables/methods.csv")] == ["search:effort=0.01", "greedy", "lpt"]
    assert "Ours \\& $\\beta$" in Path("view/tables/sizes.tex").read_text()
    assert "greedy" not in Path("view/plots/space-map.svg").read_text()
    for plot in Path("view/plots").glob("*.svg"):
        assert plot.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
    if shutil.which("pdftotext"):
        text = subprocess.check_output(["pdftotext", "view/plots/gap-distribution.pdf", "-"], text=True)
        assert "Ours" in text and "Distribution" not in text


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        *((f"--{flag} gredy", "the methods are paper, lpt, greedy") for flag in ("focus", "baseline", "methods")),
        ("--label gredy=G", "the methods are paper, lpt, greedy"),
        ("--label greedy", "METHOD=TEXT"),
        ("--label greedy=lpt", "two methods"),
        ("--methods lpt,lpt", "twice"),
        ("--methods lpt,greedy --focus paper", "the methods are lpt, greedy"),
        ("--focus lpt --baseline lpt", "itself"),
        ("--out other", "another study"),
    ],
)
def test_a_bad_choice_is_refused_before_anything_is_removed(flags, cause):
    run("study", *SMALL.split(), "--out", "out")
    shutil.copytree("out", "other")
    assert cause in run("report", "out", *flags.split(), code=2).stderr
    assert findings_in("out") == findings_in("other")


def test_a_study_checks_its_focus_before_it_runs():
    assert "the methods are" in run("study", *SMALL.split(), "--focus", "mine", "--out", "out", code=2).stderr
    assert not Path("out").exists()
    run("study", *SMALL.split(), "--focus", "lpt", "--baseline", "paper", "--out", "out")
    assert next(one["methods"] for one in audit("out", baseline="paper") if one["kind"] == "versus") == ["lpt", "paper"]
    assert "librsvg" in run("report", "out", "--pdf", env={"PATH": str(Path(PROGRAM).parent)}, code=2).stderr


def test_the_findings_are_the_same_on_any_threads():
    run(
        "study",
        *shlex.split(
            "--tasks 6 --machines 2,3 --units 2m,9,5m --methods paper,lpt --instances 2500 --features --out out"
        ),
    )
    for threads in (1, 5):
        run("report", "out", "--threads", threads, "--out", f"on-{threads}")
    for name in ("findings.json", "tables/metadata.csv", "report.html"):
        assert Path("on-1", name).read_bytes() == Path("on-5", name).read_bytes()
    audit("out")


def test_printed_tables_have_no_rotated_heading_and_no_empty_column():
    study(f"{SMALL} --bound none")
    assert not {"optima", "gap-parts"} & {path.stem for path in Path("out/plots").iterdir()}
    for path in Path("out/tables").glob("*.tex"):
        assert "rotate" not in path.read_text()
        for body in re.findall(r"\\midrule\n(.*?)\\bottomrule", path.read_text(), re.DOTALL):
            cells = [line.removesuffix(" \\\\").split(" & ") for line in body.splitlines()]
            assert all(set(column) - {"", "--"} for column in zip(*cells, strict=True)), path
