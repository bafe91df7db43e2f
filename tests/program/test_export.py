"""Exported models, as HiGHS reads and solves them."""

import json
import re
import shlex
from pathlib import Path

import highspy
import numpy as np
import pytest
from conftest import ROOT, WORKSHOP, run, run_json


def solved(instance, *flags, out="model.lp"):
    scale = run_json("export", instance, "--out", out, *flags)["scale"]
    assert float(re.search(r"Scale: (\S+)\. ", Path(out).read_text())[1]) == scale
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 1e-7)
    assert highs.readModel(out) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() * scale


@pytest.mark.parametrize("out", ["model.lp", "model.mps"])
@pytest.mark.parametrize("flags", ["", "--formulation bits", "--formulation levels", "--formulation levels+cuts"])
def test_the_model_has_our_optimum(flags, out):
    assert solved(WORKSHOP, *flags.split(), out=out) == pytest.approx(270 / 7, rel=1e-6)


@pytest.mark.parametrize("factor", [1e-9, 1e3, 1e8, 1e30])
@pytest.mark.parametrize("parallel", [0, 1])
def test_times_of_any_size_are_scaled(factor, parallel):
    drawn = json.loads(run("generate", "--tasks", 7, "--machines", 3, "--units", 9).stdout)
    a, b = factor * np.array(drawn["a"]), parallel * factor * np.array(drawn["b"])
    Path("in.json").write_text(json.dumps({"units": 9, "a": a.tolist(), "b": b.tolist()}))
    assert solved("in.json") == pytest.approx(run_json("solve", "in.json")["makespan"], rel=1e-6, abs=0)


def test_many_units_are_scaled_and_too_many_refused():
    run(*shlex.split("generate --tasks 8 --machines 3 --units 100000 --b-range 25000:500000 --out in.json"))
    assert solved("in.json") == pytest.approx(run_json("solve", "in.json")["makespan"], rel=1e-5)
    assert "tolerances" in run("export", "in.json", "--units", 10**9, code=2).stderr


def test_a_huge_time_is_in_no_row():
    assert solved(ROOT / "tests/data/saved/huge-time.csv") == pytest.approx(34)
    assert "e+18" not in Path("model.lp").read_text()


@pytest.mark.parametrize("formulation", ["bits+cuts", "levels+cuts"])
@pytest.mark.parametrize(
    "limits", ["--min-units 1,6,2", "--max-units 2,inf,3", "--max-units 3,1,4", "--min-units 3,4,5"]
)
def test_bars_and_limits_are_in_the_model(formulation, limits):
    run(*shlex.split(f"generate --tasks 8 --machines 3 --units 12 --barred 0.3 {limits} --out in.json"))
    optimum = run_json("solve", "in.json")["makespan"]
    assert solved("in.json", "--formulation", formulation) == pytest.approx(optimum, rel=1e-6)
    assert "inf" not in Path("model.lp").read_text()
