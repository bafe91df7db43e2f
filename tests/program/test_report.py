"""The report's figures, against SciPy and plain code."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import WORKSHOP, read_rows, run, run_json
from scipy import stats


def study(flags):
    run("study", *shlex.split(flags), "--out", "out")
    return read_rows("out/results.csv")


def column(rows, name, *shape):
    return np.array([float(row[name]) for row in rows]).reshape(shape or -1)


def plots():
    return {path.stem for path in Path("out/plots").glob("*.svg")}


@pytest.mark.parametrize(("instances", "bound"), [(12, "continuous"), (9000, "none")])
def test_the_reports_statistics_are_scipys(instances, bound):
    run(
        "study",
        "--tasks",
        20,
        "--machines",
        3,
        "--methods",
        "paper,lpt",
        "--instances",
        instances,
        "--bound",
        bound,
        "--out",
        "out",
    )
    rows = read_rows("out/results.csv")
    makespans = np.array([float(row["makespan"]) for row in rows]).reshape(-1, 2)
    reference = makespans.min(axis=1) if bound == "none" else np.array([float(row["lower_bound"]) for row in rows[::2]])
    first, second = 100 * (makespans.T / reference - 1)
    pair = read_rows("out/tables/pairs.csv")[0]
    wins, losses = int((first < second - 1e-7).sum()), int((first > second + 1e-7).sum())
    test = stats.ttest_rel(second, first)
    expected = {
        "wins": wins,
        "losses": losses,
        "mean difference": (second - first).mean(),
        "± 95%": np.diff(test.confidence_interval())[0] / 2,
        "p, sign test": stats.binomtest(wins, wins + losses).pvalue,
        "p, paired t-test": test.pvalue,
    }
    assert {name: float(pair[name]) for name in expected} == pytest.approx(expected, rel=1e-7, abs=0)
    margin = stats.t.ppf(0.975, instances - 1) * stats.sem(first)
    assert float(read_rows("out/tables/methods.csv")[0]["± 95%"]) == pytest.approx(margin)
    trials = read_rows("out/tables/ladder.csv")
    assert int(trials[0]["wins"]) == sum(row["beta"] == "" for row in rows[::2])
    drawn = list(Path("out/plots").glob("*.svg"))
    assert len(drawn) >= 4 and all(
        "nan" not in ElementTree.tostring(ElementTree.parse(plot).getroot()).decode() for plot in drawn
    )


def test_holm_friedman_and_nemenyi_are_scipys():
    methods = ["paper", "lpt", "paper+split", "mct", "min-min"]
    rows = study(f"--tasks 7 --machines 3 --instances 25 --methods {','.join(methods)}")
    makespans = column(rows, "makespan", -1, len(methods))
    pairs = read_rows("out/tables/pairs.csv")
    for test in ("sign test", "paired t-test"):
        raw = column(pairs, f"p, {test}")
        order = np.argsort(raw)
        expected = np.minimum(1, np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1)))
        assert column(pairs, f"Holm p, {test}")[order] == pytest.approx(expected, rel=1e-9, abs=0)
    ranks = read_rows("out/tables/ranks.csv")
    rounded = makespans.round(8)
    assert column(ranks, "mean rank") == pytest.approx(stats.rankdata(rounded, axis=1).mean(axis=0))
    assert float(ranks[0]["p, Friedman test"]) == pytest.approx(
        stats.friedmanchisquare(*rounded.T).pvalue, rel=1e-7, abs=0
    )
    k = len(methods)
    difference = stats.studentized_range.ppf(0.95, k, np.inf) * np.sqrt(k * (k + 1) / (12 * 25))
    assert float(ranks[0]["critical difference"]) == pytest.approx(difference, rel=1e-5)
    assert "critical-difference" in plots()


def test_an_instance_that_cells_share_counts_once():
    rows = study("--tasks 12 --machines 3 --units 6,12,30,90 --instances 15 --methods paper,lpt,greedy")
    gaps = 100 * column(rows, "gap", 15, 4, 3).mean(axis=1)
    margins = stats.t.ppf(0.975, 14) * stats.sem(gaps)
    assert column(read_rows("out/tables/methods.csv"), "± 95%") == pytest.approx(margins)
    pair = read_rows("out/tables/pairs.csv")[0]
    assert float(pair["p, paired t-test"]) == pytest.approx(stats.ttest_rel(gaps[:, 0], gaps[:, 1]).pvalue)
    assert read_rows("out/tables/ranks.csv")[0]["independent instances"] == "15"


def test_the_gap_splits_into_the_methods_part_and_the_bounds():
    rows = study("--tasks 9 --machines 3 --instances 6 --methods paper,exact")
    (paper, optimum), bound = column(rows, "makespan", -1, 2).T, column(rows[::2], "continuous_bound")
    lead = read_rows("out/tables/gap-parts.csv")[0]
    assert float(lead["the method's part, %"]) == pytest.approx(100 * np.mean((paper - optimum) / bound))
    assert float(lead["the bound's own part, %"]) == pytest.approx(100 * np.mean(optimum / bound - 1))


@pytest.mark.parametrize(
    ("grid", "sizes"),
    [
        ("--tasks 8,12 --machines 2,3 --units 10m", {"tasks", "machines"}),
        ("--tasks 8 --machines 2 --units 4,8", {"units"}),
        ("--tasks 8,12 --machines 2 --units 20", {"tasks"}),
    ],
)
def test_a_size_is_plotted_only_where_it_varies_on_its_own(grid, sizes):
    study(f"{grid} --instances 2 --methods paper,greedy")
    assert {size for size in ("tasks", "machines", "units") if any(size in name for name in plots())} == sizes
    assert any(name.endswith("-map") for name in plots()) == (len(sizes) == 2)


def test_families_are_kept_apart():
    rows = study("--tasks 8 --machines 2 --family paper,identical --instances 3 --methods lpt")
    for family in ("paper", "identical"):
        gaps = column([row for row in rows if row["family"] == family], "gap")
        table = read_rows(f"out/tables/methods-{family}.csv")[0]
        assert float(table["gap to the lower bound, %"]) == pytest.approx(100 * gaps.mean())
        assert any(name.endswith(family) for name in plots())


@pytest.mark.parametrize("number", range(6))
def test_no_beta_of_a_fine_scan_beats_the_best(number):
    m = 2 + number
    instance = run("generate", "--tasks", 15, "--machines", m, "--units", "3m", "--number", number).stdout
    best = run_json("ladder", "-", input=instance)["best_beta"]
    betas = ",".join(map(str, [best["beta"], *(1 + np.geomspace(1e-9, 1e4, 3000))]))
    scan = [trial["makespan"] for trial in run_json("ladder", "-", "--betas", betas, input=instance)["trials"]]
    assert scan[0] == best["makespan"] <= min(scan) * (1 + 1e-12)
    row = study(f"--tasks 15 --machines {m} --units 3m --instances {number + 1} --methods paper --bound none")[-1]
    assert (float(row["best_beta"]), float(row["best_beta_makespan"])) == (best["beta"], best["makespan"])


def test_a_trace_falls_to_each_rows_makespan():
    rows = study("--tasks 40 --machines 5 --instances 3 --methods lpt,paper+search,exact --trace")
    traces = [json.loads(line) for line in Path("out/trace.jsonl").read_text().splitlines()]
    for row, trace in zip(rows, traces, strict=True):
        assert (trace["method"], trace["makespans"][-1]) == (row["method"], float(row["makespan"]))
        assert np.all(np.diff(trace["makespans"]) < 0) and np.all(np.diff(trace["seconds"]) >= 0)
    assert len(traces[1]["makespans"]) > 1
    assert {"gap-by-time", "time-to-target", "time-to-best"} <= plots()


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
@pytest.mark.parametrize(
    "flags",
    [
        "--preset paper --instances 2 --effort 0.01",
        "'Zażółć gęślą jaźń_#1 & ŁÓDŹ.json' --units 5,9 --methods paper,lpt,exact --command 'Świeża~ą=false'",
    ],
)
def test_tables_fit_an_article_with_the_preamble_that_they_name(flags):
    shutil.copy(WORKSHOP, "Zażółć gęślą jaźń_#1 & ŁÓDŹ.json")
    run("study", *shlex.split(flags), "--out", "out", code=int("false" in flags))
    tables = sorted(Path("out/tables").glob("*.tex"))
    preamble = "".join(dict.fromkeys(re.findall(r"\\usepackage\S+}", "".join(path.read_text() for path in tables))))
    body = "".join(rf"\input{{{path}}}\clearpage" for path in tables)
    Path("all.tex").write_text(rf"\documentclass{{article}}{preamble}\begin{{document}}{body}\end{{document}}")
    log = subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], capture_output=True, text=True, errors="replace")
    assert log.returncode == 0 and "Overfull" not in log.stdout and "too large" not in log.stdout, log.stdout
