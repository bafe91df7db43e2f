import dataclasses
import inspect
import json
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
from fractions import Fraction
from pathlib import Path

import evenspan
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("EVENSPAN", str(ROOT / "build/release/evenspan"))
A = [[3, 6], [9, 3], [6, 6]]
B = [[12, 3], [6, 30], [9, 9]]


def program(*arguments, **options):
    return subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, **options)


def test_the_same_seed_gives_the_programs_result():
    text = program("generate", "--tasks", 50, "--machines", 5, "--seed", 3).stdout
    expected = json.loads(program("solve", "-", "--method", "search", "--seed", 7, "--json", input=text).stdout)
    result = dataclasses.asdict(evenspan.solve(evenspan.generate(50, 5, seed=3), method="search", seed=7))
    assert {key: result[key] for key in expected} == {
        **expected,
        **{key: result[key] for key in ("seconds", "statistics")},
    }
    assert result["statistics"]["rounds"] == expected["statistics"]["rounds"]


@pytest.mark.parametrize(
    "form",
    [
        list,
        np.float32,
        np.uint8,
        np.asfortranarray,
        lambda x: np.repeat(x, 2, axis=1)[:, ::2],
        lambda x: np.array(x, dtype=">f8"),
        lambda x: [[Fraction(value) for value in row] for row in x],
    ],
)
def test_any_number_type_and_layout_will_do(form):
    assert evenspan.solve(form(A), form(B), np.int16(5)).makespan == 15


@pytest.mark.parametrize(
    "arguments",
    [
        {"a": [[1, 2], [3]]},
        {"a": [1, 2]},
        {"a": [[1j]]},
        {"b": [[1, 2, 3], [4, 5, 6]]},
        {"units": 1},
        {"units": 4.5},
        {"units": None},
        {"seed": -1},
        {"method": "best"},
        {"bound": "some"},
        {"start": [0, 0, 2]},
        {"threads": -1},
        {"b": np.full((3, 2), np.nan)},
    ],
)
def test_bad_input_raises_value_error(arguments):
    with pytest.raises(ValueError):
        evenspan.solve(**{"a": A, "b": B, "units": 5, **arguments})


def test_errors_are_the_programs(tmp_path):
    (tmp_path / "bad.csv").write_text("task,x\np,-1\n")
    with pytest.raises(ValueError) as caught:
        evenspan.read(tmp_path / "bad.csv")
    assert program("solve", tmp_path / "bad.csv").stderr == f"evenspan: {caught.value}\n"


def test_the_other_calls_agree_with_solve():
    instance = evenspan.read(ROOT / "examples/workshop.json")
    result = evenspan.solve(instance, certify=True)
    assert evenspan.lower_bound(instance.a, instance.b, 12) == result.makespan
    assert evenspan.lower_bound(instance, bound="continuous") == result.continuous_bound < result.makespan
    assert evenspan.lemma1(instance, assignment=result.assignment).makespan == pytest.approx(result.lemma1)
    assert evenspan.ladder(instance).best_whole.makespan == evenspan.solve(instance, method="paper+split").makespan
    assert evenspan.check(instance, schedule=result, certificate=result.certificate).certificate == "verified"
    assert len(evenspan.check(A, B, 5, ([0, 1, 7], [5, 5])).violations) == 2
    assert evenspan.generate(3, 2).a.min() >= 3 and not instance.a.flags.writeable


def test_a_callback_can_stop_or_fail_the_run():
    instance = evenspan.generate(120, 10, family="identical")
    assert evenspan.solve(instance, time_limit=600, callback=lambda progress: False).stopped_by == "interrupt"
    with pytest.raises(ZeroDivisionError):
        evenspan.solve(instance, callback=lambda progress: 1 / 0)


def test_callables_join_a_study(tmp_path):
    def shuffled(instance, seed):
        return np.random.default_rng(seed).integers(instance.machines, size=instance.tasks)

    own = {
        "nested": lambda instance: evenspan.solve(instance, method="greedy", bound="none"),
        "raises": lambda _: {}["key"],
        "greedy+": lambda one: ([0] * one.tasks, [99, 99]),
    }
    seen = []
    result = evenspan.study(
        tmp_path,
        tasks=[6, 9],
        machines=2,
        instances=3,
        repeats=2,
        methods=["greedy", "exact", shuffled],
        custom_methods=own,
        callback=seen.append,
    )
    assert seen[-1] == evenspan.StudyProgress(done=6, total=6)
    rows = dict(list(result.to_pandas().groupby("method")))
    assert list(rows["nested"].makespan) == list(rows["greedy"].makespan)
    assert len(rows["shuffled"]) == 12 and rows["shuffled"].gap_to_optimum.min() >= 0
    assert rows["raises"].error.str.fullmatch(r"KeyError: 'key' \(test_module.py, line \d+\)").all()
    assert rows["greedy+"].error.str.contains("infeasible").all()
    assert result.failures == 12 == evenspan.report(tmp_path).failures
    assert "shuffled" in Path(result.report).read_text()


def spin(_):
    while True:
        pass


@pytest.fixture
def press_ctrl_c_soon():
    # A shell's background job starts with SIGINT ignored, and Python then installs no handler.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    yield timer.start
    timer.cancel()
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.parametrize("call", ["solve", "study"])
def test_ctrl_c_ends_a_call_that_has_released_the_gil(call, tmp_path, press_ctrl_c_soon):
    press_ctrl_c_soon()
    with pytest.raises(KeyboardInterrupt):
        if call == "solve":
            evenspan.solve(evenspan.generate(300, 30, family="uniform"), time_limit=3600)
        evenspan.study(tmp_path, tasks=5, machines=2, methods=["lpt", spin])


def test_ctrl_c_ends_a_read_that_is_blocked(tmp_path, press_ctrl_c_soon):
    os.mkfifo(tmp_path / "pipe")
    writer = os.open(tmp_path / "pipe", os.O_RDWR)
    press_ctrl_c_soon()
    with pytest.raises(KeyboardInterrupt):
        evenspan.read(tmp_path / "pipe")
    os.close(writer)


def test_the_three_fronts_use_the_same_names():
    """Each field of a Python result is a member of the C++ struct, and each keyword a C++ option and a flag."""
    headers = "".join(path.read_text() for path in (ROOT / "include/evenspan").glob("*.hpp"))

    def members(struct):
        body = re.sub(r"//.*", "", re.search(rf"struct {struct} {{(.*?)\n}};", headers, re.DOTALL)[1])
        return set(re.findall(r"(\w+)\s*(?:{}|=[^;]*)?;", body))

    for name in evenspan.__all__:
        if dataclasses.is_dataclass(kind := getattr(evenspan, name)):
            assert {field.name for field in dataclasses.fields(kind)} - {"task_names", "machine_names"} == members(name)
    not_flags = {"callback", "certify", "commands", "custom_families", "custom_methods", "files", "marks", "shards"}
    not_flags |= {"labels", "workers"}
    for call in ("solve", "ladder", "check", "study", "report", "generate", "worst", "frontier", "relax"):
        keywords = set(inspect.signature(getattr(evenspan, call)).parameters) - {
            "a",
            "b",
            "schedule",
            "folder",
            "processes",
        }
        of_instance = {"units", "machines", "speeds", "copies", "min_units", "max_units"}
        own = members(call.title() + "Options") - {"interrupted"}
        assert own <= keywords <= own | of_instance
        flags = set(re.findall(r"--([a-z-]+)", program(call, "--help").stdout))
        assert {keyword.replace("_", "-") for keyword in keywords - not_flags} <= flags


@pytest.mark.parametrize("version", ["1.0", "1.1", "1.2"])
def test_a_program_for_an_earlier_version_still_runs(version, tmp_path):
    script = ROOT / f"tests/data/release-{version}/script.py"
    subprocess.run([sys.executable, "-W", "error", script, tmp_path], check=True)


def test_durations_work_in_every_call(tmp_path):
    durations = [14, 25, 33, 16, 21, 9]
    result = evenspan.solve(durations, machines=3)
    assert result.makespan == evenspan.lower_bound(durations, machines=3) == 42
    assert evenspan.check(durations, schedule=result, machines=3).status == "optimal"
    assert evenspan.ladder(durations, speeds=[1, 1, 1]).best_whole.makespan >= 42
    assert evenspan.lemma1(durations, assignment=[1] * 6, speeds=iter([1, 2])).makespan == 59
    named = evenspan.instance(dict(zip("abcdef", durations, strict=True)), speeds=[1, 2])
    read = evenspan.read(ROOT / "tests/data/saved/durations.json", speeds=[1, 2])
    assert named.task_names == list("abcdef") and np.array_equal(named.a, read.a)
    files = ROOT / "tests/data/saved/durations-with-other-columns.csv"
    study = evenspan.study(tmp_path, files=files, columns="processing_time", machines=[2, 3], methods="exact")
    assert list(study.to_pandas().makespan) == [60, 42]
    for arguments in ({}, {"machines": 0}, {"speeds": [1, -1]}, {"machines": 3, "speeds": [1]}):
        with pytest.raises(ValueError, match="machines|speeds"):
            evenspan.solve(durations, **arguments)
    with pytest.warns(UserWarning, match="margins"):
        assert evenspan.read(ROOT / "tests/data/saved/pivot-with-margins.csv").a.shape == (5, 3)


def test_instances_and_results_pickle_and_print(tmp_path):
    content = {"units": 5, "a": A, "b": B, "machines": ["x", "y"], "measured_units": [[1, 2], [2, 8]]}
    (tmp_path / "in.json").write_text(json.dumps(content))
    instance = pickle.loads(pickle.dumps(evenspan.read(tmp_path / "in.json")))
    assert (instance.a.tolist(), instance.b.tolist(), instance.machine_names) == (A, B, ["x", "y"])
    assert instance.measured_units == [(1, 2), (2, 8)]
    assert repr(instance) == "Instance(tasks=3, machines=2, units=5, a=3..9, b=3..30)"
    for result in (evenspan.solve(instance), evenspan.ladder(instance), evenspan.check(instance, schedule=[0, 0, 1])):
        assert pickle.loads(pickle.dumps(result)) == result and "makespan=" in repr(result)


def test_a_forked_worker_says_that_it_has_one_thread():
    script = f"""
import os, evenspan
evenspan.solve({A}, threads=2)
if os.fork() == 0:
    print(evenspan.solve({A}, threads=1).makespan, evenspan.solve({A}, threads=2).makespan, flush=True)
    os._exit(0)
os.wait()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout == "9 9\n" and done.stderr.count("runs on one thread here") == 1


def test_fit_write_and_export_give_the_programs_files(tmp_path):
    timings = ROOT / "examples/timings.csv"
    fitted = evenspan.fit(timings, units_column="cores")
    report = json.loads(
        program("fit", timings, "--units-column", "cores", "--out", tmp_path / "in.json", "--json").stdout
    )
    assert (fitted.measurements, fitted.explained) == (report["measurements"], report["explained"])
    assert fitted.pairs[0].error == report["worst_pairs"][0]["error"]
    evenspan.write(fitted.instance, tmp_path / "own.json")
    assert (tmp_path / "own.json").read_text() == (tmp_path / "in.json").read_text()
    evenspan.write(fitted.instance, tmp_path / "own.csv")
    assert np.array_equal(evenspan.read(tmp_path / "own.csv", 24).b, fitted.instance.b)
    assert evenspan.export_model(fitted.instance, tmp_path / "own.mps", formulation="levels").scale == 1
    expected = program("export", tmp_path / "in.json", "--format", "mps", "--formulation", "levels").stdout
    assert (tmp_path / "own.mps").read_text() == expected
    with pytest.raises(ValueError, match="neither"):
        evenspan.write(fitted.instance, tmp_path / "own", format="xml")


def test_bars_and_limits_work_in_every_call():
    a, b = [[1, None], [2, 2]], [[12, None], [8, 8]]
    plant = evenspan.instance(a, b, 6, max_units=[2, None])
    assert (plant.a[0, 1], plant.b[0, 1], plant.max_units) == (np.inf, 0, [2, np.inf])
    assert "barred=1" in repr(plant)
    assert evenspan.solve(pickle.loads(pickle.dumps(plant))).makespan == 7
    assert evenspan.solve(a, b, 6).makespan == 5
    assert evenspan.lower_bound(plant, max_units=1) == 13
    assert evenspan.lemma1(plant, assignment=[0, 1]).makespan == 7
    assert evenspan.ladder(plant).best_whole.units[0] == 2
    assert "barred" in evenspan.check(plant, schedule=[1, 1]).violations[0]
    assert np.isinf(evenspan.generate(10, 4, barred=0.5, min_units=3).a).sum() == 20
    assert np.isinf(evenspan.instance(np.array([[1, np.nan, -1]]), missing="barred").a).sum() == 2
    with pytest.raises(ValueError, match="not a number"):
        evenspan.instance([[1, np.nan]])
    with pytest.raises(ValueError, match="barred"):
        evenspan.lemma1(plant, assignment=[1, 1])


def test_the_frontier_takes_ranges_and_durations():
    curve = evenspan.frontier([[1, 9], [9, 2]], [[12, 0], [0, 8]], range(2, 9, 2))
    assert [(point.units, point.makespan) for point in curve.points] == [(2, 9), (4, 7), (6, 5), (8, 4)]
    found = evenspan.frontier({"a": 7, "b": 5, "c": 5, "d": 4}, machines=range(1, 9), deadline=10)
    assert (found.least.machines, found.least_proved, len(found.schedule["assignment"])) == (3, True, 4)


def test_fit_takes_several_files_and_warns(tmp_path):
    for name in "xy":
        (tmp_path / name).write_text("units,time\n1,12\n2,7\n4,20\n")
    with pytest.warns(UserWarning, match="rise after 2"):
        fitted = evenspan.fit([tmp_path / "x", tmp_path / "y"], task_column="file")
    assert (fitted.instance.task_names, fitted.instance.max_units, fitted.pairs[0].rises_after) == (["x", "y"], [2], 2)


def test_check_reports_its_progress():
    solved = (
        (drawn, evenspan.solve(drawn, certify=True))
        for drawn in (evenspan.generate(60, 8, number=j) for j in range(99))
    )
    drawn, result = next(pair for pair in solved if pair[1].certificate["steps"])
    parts = []
    checked = evenspan.check(drawn, schedule=result, certificate=result.certificate, callback=parts.append)
    assert (checked.certificate, parts[-1]) == ("verified", 1)


def test_a_study_grows_redoes_and_runs_commands(tmp_path):
    calls = []

    def first(instance):
        calls.append(instance.tasks)
        return [0] * instance.tasks

    grid = {"out": tmp_path, "tasks": 6, "machines": 2, "instances": 3}
    commands = {"mine": [sys.executable, str(ROOT / "examples/own_program.py"), "{instance}"]}
    evenspan.study(**grid, methods=["lpt", first])
    rows = evenspan.study(**grid, methods=["lpt", first], commands=commands).to_pandas()
    assert (len(calls), sorted(set(rows.method)), set(rows.status)) == (3, ["first", "lpt", "mine"], {"feasible"})
    with pytest.warns(UserWarning, match="set-aside-1"):
        evenspan.study(**grid, methods=["lpt", first], commands=commands, redo="first")
    assert len(calls) == 7  # A redo first tries the method once.


def test_worst_takes_a_callable():
    found = evenspan.worst(lambda own: [0] * own.tasks, 4, 2, family="identical", b_range="0:0", effort=0.02)
    assert (found.ratio, found.proved) == (2, True)
    assert evenspan.solve(found.instance).makespan == found.reference


def test_copies_take_no_matrix_and_pickle():
    node = evenspan.instance([[2], [5], [3]], [[40], [160], [8]], 8, machine_names=["node"], max_units=6)
    two = pickle.loads(pickle.dumps(evenspan.instance(node, machines=2)))
    assert (two.a.tolist(), two.machine_names, two.max_units) == (
        [[2, 2], [5, 5], [3, 3]],
        ["node#1", "node#2"],
        [6, 6],
    )
    assert evenspan.solve(two).makespan == evenspan.solve(two.a, two.b, 8, max_units=6).makespan
    assert evenspan.solve([[1, 9], [1, 9], [9, 1]], copies=[2, 1]).makespan == 1
    long = pickle.loads(pickle.dumps(evenspan.instance(np.ones(200_000), machines=50_000)))
    assert evenspan.solve(long).makespan == 4 and "machines=50000" in repr(long)
    with pytest.raises(ValueError, match="pairs"):
        _ = long.a


def test_features_are_those_of_the_program():
    expected = json.loads(program("features", "-", "--json", input=json.dumps({"a": A, "b": B, "units": 5})).stdout)
    assert dataclasses.asdict(evenspan.features(A, B, 5)) == expected
    assert evenspan.features([3, 5, 9], machines=2).task_correlation is None


def test_a_generator_is_a_family(tmp_path):
    drawn = {}

    def skewed(tasks, machines, seed):
        return drawn.setdefault(seed, tuple(np.random.default_rng(seed).lognormal(size=(2, tasks, machines))))

    grid = {
        "tasks": 7,
        "machines": 2,
        "units": 6,
        "instances": 5,
        "methods": "lpt,search:effort=0.01",
        "features": True,
    }
    rows = evenspan.study(tmp_path / "one", family=[skewed, "gamma:noise_cv=1"], **grid).to_pandas()
    own = rows[(rows.family == "skewed") & (rows.method == "lpt")]
    assert sorted(own.makespan) == pytest.approx(
        sorted(evenspan.solve(a, b, 6, method="lpt").makespan for a, b in drawn.values())
    )
    again = evenspan.study(tmp_path / "other", custom_families={"skewed": skewed}, threads=1, **grid).to_pandas()
    assert list(again[again.method == "lpt"].makespan) == list(own.makespan) and len(drawn) == 5
    evenspan.report(tmp_path / "one", marks=[tmp_path / "other"])
    assert "other" in (tmp_path / "one/plots/space-map.svg").read_text()
    with pytest.raises(RuntimeError, match=r"broken.*ZeroDivisionError"):
        evenspan.study(tmp_path / "broken", custom_families={"broken": lambda *_: 1 / 0}, **grid)
