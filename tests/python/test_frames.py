"""pandas tables are read by their labels, as files are."""

import datetime
import pickle

import evenspan
import numpy as np
import pandas
import pytest

NAMES = ["login", "search", "upload", "export"]
SECONDS = [90, 120, 210, 60]
TIMEDELTAS = pandas.to_timedelta(SECONDS, unit="s")


@pytest.mark.parametrize(
    "durations",
    [
        pandas.DataFrame({"test": NAMES, "duration": TIMEDELTAS}),
        pandas.DataFrame({"seconds": SECONDS, "test": NAMES}),
        pandas.DataFrame({"id": [7, 8, 9, 12], "name": NAMES, "seconds": SECONDS}),
        pandas.DataFrame({"duration": SECONDS}, index=NAMES),
        pandas.Series(TIMEDELTAS, index=NAMES),
    ],
)
def test_a_list_of_durations_keeps_its_names_and_counts_in_seconds(durations):
    result = evenspan.solve(durations, machines=2)
    assert (result.makespan, result.task_names) == (270, NAMES)


@pytest.mark.parametrize(
    "durations",
    [pandas.Series(TIMEDELTAS), TIMEDELTAS.to_numpy(), [datetime.timedelta(seconds=time) for time in SECONDS]],
)
def test_timedeltas_without_names_count_in_seconds_too(durations):
    assert evenspan.solve(durations, machines=2).makespan == 270


def test_an_id_is_no_machine():
    result = evenspan.solve(pandas.DataFrame({"id": [1, 2, 3], "north": [30, 40, 50], "south": [60, 20, 70]}))
    assert (result.makespan, result.machine_names, result.task_names) == (70, ["north", "south"], ["1", "2", "3"])


def test_a_and_b_are_matched_by_their_labels():
    a = pandas.DataFrame({"north": [1.0, 2.0], "south": [3.0, None]}, index=["x", "y"])
    b = pandas.DataFrame({"south": [40, 30], "north": [20, 10]}, index=["y", "x"])
    made = evenspan.instance(a, b, 4, missing="barred")
    assert (made.a.tolist(), made.b.tolist()) == ([[1, 3], [2, np.inf]], [[10, 30], [20, 0]])
    with pytest.raises(ValueError, match="different tasks, such as 'y'"):
        evenspan.instance(a, b.rename({"y": "z"}), 4, missing="barred")
    with pytest.raises(ValueError, match="^DataFrame:3:.*empty"):
        evenspan.instance(a, b, 4)


def test_a_table_without_labels_is_a_matrix_and_one_of_pairs_has_its_b():
    assert evenspan.instance(pandas.DataFrame([[0, 5], [1, 7], [2, 9]])).machines == 2
    pairs = pandas.DataFrame({"b": [4, 0], "a": [1, 3], "machine": ["p", "q"], "task": ["x", "x"]})
    assert evenspan.solve(pairs, units=5).makespan == 2


def test_fit_takes_a_table_and_its_instance_keeps_the_measurements():
    times = pandas.to_timedelta([2400, 260, 190, 170, 1], unit="s")
    runs = pandas.DataFrame(
        {"task": "x", "machine": "oak", "cores": [2, 4, 6, 8, 8], "time": times, "ok": [True] * 4 + [False]}
    )
    fitted = evenspan.fit(runs, units_column="cores")
    assert (fitted.failed_jobs, fitted.instance.measurements[2]) == (1, (0, 0, 6, 190))
    result = evenspan.solve(pickle.loads(pickle.dumps(fitted.instance)), units=6)
    assert result.measured_makespan == 190 and "poor fit" in result.warnings[0]


def test_every_level_of_an_index_names_the_task():
    index = pandas.MultiIndex.from_tuples([("x", 7), ("x", 30), ("y", 7)], names=["suite", "size"])
    read = evenspan.instance(pandas.DataFrame({"m1": [3, 4, 9], "m2": [5, 1, 2]}, index))
    assert (read.machine_names, read.task_names) == (["m1", "m2"], ["x/7", "x/30", "y/7"])


def test_a_timedelta_beside_a_barred_pair_keeps_its_unit():
    assert evenspan.instance([[np.timedelta64(90, "m"), None]]).a.tolist() == [[5400, np.inf]]
