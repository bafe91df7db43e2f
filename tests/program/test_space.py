"""The report's map, trends and regions against NumPy; its opening; and methods with settings."""

import re
import shlex
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import WORKSHOP, read_rows, run, run_json
from scipy import stats

GAMMA = "gamma:task_cv=0~1:machine_cv=0~1:noise_cv=0~1:b_mean=0~300:coupling=0~1"
RATIOS = ("tasks_per_machine", "units_per_machine")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("space") / "out"
    flags = f"study --family {GAMMA} --tasks 8,16 --machines 3 --units 2m,9m --instances 300 --methods paper,lpt"
    run(*flags.split(), "--features", "--mark", WORKSHOP, "--out", folder)
    return folder


def columns(study):
    rows = read_rows(study / "tables/metadata.csv")
    return {key.split("_", 1)[1]: np.array([float(row[key]) for row in rows]) for key in list(rows[0])[2:]}


def on_scale(name, values):
    return np.log(values) if name in RATIOS else values


def test_metadata_has_a_row_for_each_instance(study):
    rows, results = read_rows(study / "tables/metadata.csv"), read_rows(study / "results.csv")
    assert list(rows[0])[:3] == ["instances", "source", "feature_tasks_per_machine"]
    assert len({row["instances"] for row in rows}) == len(rows) == 1200
    for place, method in enumerate(["paper", "lpt"]):
        assert columns(study)[method] == pytest.approx([float(row["gap_to_continuous"]) for row in results[place::2]])


def test_trends_and_their_intervals_agree_with_numpy(study):
    data, trends = columns(study), read_rows(study / "tables/space-trends.csv")
    names = [row["instances"].split(" N=")[0] for row in read_rows(study / "tables/metadata.csv")]
    groups = np.unique(names, return_inverse=True)[1]
    assert len(trends) == 16 and groups.max() == 599
    for trend in trends:
        x, y = data[trend["feature"]], np.log1p(data[trend["method"]])
        bins, rest = [], np.argsort(x)
        least = len(x) // int(600**0.5)
        while len(rest):
            size = np.searchsorted(x[rest], x[rest[least - 1]], side="right")
            bins.append(rest if len(rest) - size < least else rest[:size])
            rest = rest[len(bins[-1]) :]
        within = sum(len(one) * y[one].var() for one in bins) / (len(y) - len(bins))
        assert float(trend["explained, %"]) == pytest.approx(100 * max(0, 1 - within / y.var(ddof=1)), abs=1e-6)
        first, sets = y[bins[0]], len(set(groups[bins[0]]))
        scores = np.bincount(groups[bins[0]], first - first.mean())
        margin = stats.t.ppf(0.975, sets - 1) * np.linalg.norm(scores) * (sets / (sets - 1)) ** 0.5 / len(first)
        expected = 100 * np.expm1(first.mean() + np.array([0, -margin, margin]))
        keys = ["gap there, %", "its 95% interval from, %", "and to, %"]
        assert [float(trend[key]) for key in keys] == pytest.approx(expected)


def test_the_maps_axes_are_the_weighted_principal_components(study):
    data, trends = columns(study), read_rows(study / "tables/space-trends.csv")
    axes = [row for row in read_rows(study / "tables/space-axes.csv") if float(row["deviation"]) > 0]
    values = np.array([on_scale(row["feature"], data[row["feature"]]) for row in axes]).T
    worth = np.sqrt(
        [
            max(0.01, *(float(one["explained, %"]) / 100 for one in trends if one["feature"] == row["feature"]))
            for row in axes
        ]
    )
    assert [float(row["deviation"]) for row in axes] == pytest.approx(values.std(0), abs=1e-3)
    components = np.linalg.svd((values - values.mean(0)) / values.std(0) * worth, full_matrices=False)[2]
    for component, key in zip(components, ["weight across", "weight up"], strict=False):
        weights = component * worth
        assert [float(row[key]) for row in axes] == pytest.approx(weights * np.sign(max(weights, key=abs)), abs=0.01)


def test_a_region_holds_about_as_well_on_all_instances(study):
    data, regions = columns(study), read_rows(study / "tables/space-regions.csv")
    stated = [region for region in regions if "continuous bound" in region["finding"]]
    assert len(stated) == 2
    assert float(regions[2]["holds overall, %"]) == pytest.approx(100 * np.mean(data["paper"] < data["lpt"] - 1e-9))
    for region in stated:
        inside = np.ones(1200, bool)
        for feature, side, threshold in re.findall(r"(\w+) is (above|at most) (\S+)", region["where"]):
            inside &= (data[feature] > float(threshold)) == (side == "above")
        limit = float(re.search(r"([\d.]+)%", region["finding"])[1]) / 100
        hits = (data["paper"] > limit) == ("more than" in region["finding"])
        assert float(region["holds overall, %"]) == pytest.approx(100 * hits.mean(), abs=0.06)
        assert float(region["holds there, %"]) == pytest.approx(100 * hits[inside].mean(), abs=8)
        assert float(region["instances there"]) == pytest.approx(inside.sum() / 2, rel=0.25)


def test_no_region_is_claimed_for_a_win_by_chance():
    Path("coin.sh").write_text("case $(($1 % 7)) in 0|2|3) echo 0 0;; *) echo 0 1;; esac\n")
    flags = "study --family identical --tasks 2 --machines 2 --instances 300 --bound none --features --out out"
    run(*flags.split(), "--command", "one=sh coin.sh {seed}", "--command", "other=echo 0 1")
    regions = {row["finding"]: row for row in read_rows("out/tables/space-regions.csv")}
    assert regions["other beats one"]["where"] == "" and 30 < float(regions["other beats one"]["holds overall, %"]) < 55


def test_the_report_opens_with_findings_and_the_map(study):
    page = (study / "report.html").read_text()
    opening = page[: page.index("<nav>")]
    assert opening.count("<svg") == 1 and "<table" not in opening and 3 <= opening.count("<li>") <= 8
    assert "held-out" in opening and "workshop.json" in opening
    assert re.findall(r'href="#([^"]+)"', page) == re.findall(r'<h2 id="([^"]+)"', page) != []
    for name in ["map", "gaps", "duels", "trends-paper", "trends-lpt"]:
        text = (study / f"plots/space-{name}.svg").read_text()
        assert ElementTree.fromstring(text).tag.endswith("svg") and not re.search(r"\b(nan|inf)\b", text)


def test_another_study_and_the_fixed_families_are_marked(study):
    flags = f"study --family {GAMMA},identical --tasks 8 --machines 3 --methods lpt --out out".split()
    assert "--features" in run(*flags, "--mark", study, code=2).stderr
    run(*flags, "--features")
    assert "absent.json" in run("report", "out", "--mark", "absent.json", code=2).stderr
    Path("theirs").symlink_to(study)
    run("report", "out", "--mark", "theirs")
    assert all(name in Path("out/plots/space-map.svg").read_text() for name in ["family identical", "theirs"])


@pytest.mark.parametrize("flags", ["--instances 1", "--a-range 0:0 --b-range 0:0", "--a-range 5:5 --b-range 0:0"])
def test_a_study_with_nothing_to_map_is_reported(flags):
    run(*shlex.split(f"study --tasks 4 --machines 2 --methods paper,lpt --features --out out {flags}"))
    assert not re.search(r"\b(nan|inf)\b", Path("out/report.html").read_text())


def test_the_preset_can_be_cut_down():
    summary = run_json(*shlex.split("study --preset space --tasks 12 --machines 3 --instances 4 --out out"))["summary"]
    assert "paper beats lpt" in summary and len(read_rows("out/tables/metadata.csv")) == 7 * 3 * 4


def test_a_methods_settings_act_as_the_flags_do():
    size = ["--tasks", 60, "--machines", 12, "--family", "task-correlated"]
    calls = {
        "search:effort=0.01": "--method search --effort 0.01",
        "search:effort=0.3": "--method search --effort 0.3",
        "search:seed=9:effort=0.01": "--method search --effort 0.01 --seed 9",
        "paper:betas=1.5": "--method paper --betas 1.5",
        "paper": "--method paper",
    }
    run("study", *size, "--instances", 2, "--methods", ",".join(calls), "--out", "out")
    text = run("generate", *size).stdout
    for row, (name, flags) in zip(read_rows("out/results.csv"), calls.items(), strict=False):
        by_name = run_json("solve", "-", "--method", name, input=text)
        assert (row["method"], by_name["method"]) == (name, name)
        assert (
            float(row["makespan"])
            == by_name["makespan"]
            == run_json("solve", "-", *flags.split(), input=text)["makespan"]
        )
    assert sorted(path.name for path in Path("out/plots").glob("settings*")) == [
        "settings-effort-time.svg",
        "settings-effort.svg",
    ]
