"""Exported models, as HiGHS reads and solves them."""

import json
import os
import random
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


def test_a_low_maximum_beside_many_units():
    run(*shlex.split("generate --tasks 8 --machines 3 --units 200000 --max-units 2,inf,inf --out in.json"))
    assert solved("in.json") == pytest.approx(78, rel=1e-4)
    assert solved("in.json") == pytest.approx(run_json("solve", "in.json")["makespan"], rel=1e-5)


def edge_instance(draws):
    """Huge N, tight limits, zeros, ties and identical machines."""
    tasks, machines = draws.randint(2, 6), draws.randint(2, 3)
    units = draws.choice([machines, 12, 900, 200_000, 10**6])
    top, alike = draws.choice([2, 60]), draws.random() < 0.3

    def matrix(factor):
        rows = [[factor * draws.randint(0, top) for _ in range(machines)] for _ in range(tasks)]
        return [[row[0]] * machines if alike else row for row in rows]

    instance = {"units": units, "a": matrix(draws.choice([0, 1, 1])), "b": matrix(draws.choice([1, units // machines]))}
    if draws.random() < 0.5:
        instance["max_units"] = [draws.choice([1, 2, 5, units]) for _ in range(machines - 1)] + [units]
    if draws.random() < 0.4:
        instance["min_units"] = [0] * (machines - 1) + [max(0, units - machines + 1 - draws.choice([0, 1, 7]))]
    return instance


@pytest.mark.parametrize("seed", range(int(os.environ.get("EVENSPAN_EDGE_SEEDS", "60"))))
def test_models_near_the_edges_have_our_optimum(seed):
    Path("in.json").write_text(json.dumps(edge_instance(random.Random(seed))))
    optimum = run_json("solve", "in.json")["makespan"]
    formulation = "bits" if seed % 3 == 0 else "bits+cuts"
    assert solved("in.json", "--formulation", formulation) == pytest.approx(optimum, rel=1e-4, abs=1e-9)
