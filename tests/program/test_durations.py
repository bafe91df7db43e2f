"""Lists of durations as people have them."""

from pathlib import Path

import pytest
from conftest import ROOT, run, run_json

SAVED = ROOT / "tests/data/saved"
NAMES = ["login", "search", "upload", "export"]


def solved(text, *flags):
    Path("list").write_text(text)
    return run_json("solve", "list", "--machines", 2, *flags)


@pytest.mark.parametrize("name", ["clock.csv", "timedelta.csv", "time-first.csv", "pairs.json", "records.json"])
def test_saved_lists_give_their_right_makespan(name):
    result = solved((SAVED / f"durations-{name}").read_text())
    assert (result["makespan"], result["task_names"], result["warnings"]) == (270, NAMES, [])


@pytest.mark.parametrize(
    ("header", "line", "times"),
    [
        ("", "{time},{name}", ["90", "120", "210", "60"]),
        ("", "{time}\t{name}", ["0:01:30", "0:02:00", "0:03:30", "0:01:00"]),
        ("duration;spec\n", "{time};{name}", ["90,0", "120", "210", "60"]),
        ("test,elapsed\n", "{name},{time}", ["1m30s", "2m0.0s", "3m30s", "1m0s"]),
        ("test,elapsed\n", "{name},{time}", ["PT1M30S", "PT2M", "P0DT0H3M30S", "PT60S"]),
        ("test,elapsed\n", '{name},"{time}"', ["0 days, 0:01:30", "0-00:02:00", "210", "00:01:00.0"]),
        ("", "{name} {time}", ["0:01:30", "0:02:00", "0:03:30", "0:01:00"]),
    ],
)
def test_so_do_others_of_their_kinds(header, line, times):
    lines = [line.format(name=name, time=time) for name, time in zip(NAMES, times, strict=True)]
    result = solved(header + "\n".join(lines) + "\n")
    assert (result["makespan"], result["task_names"]) == (270, NAMES)


def test_times_without_names_may_be_clock_times():
    assert solved("duration\n0:01:30\n0:02:00\n0:03:30\n0:01:00\n")["makespan"] == 270
    result = solved("1:30\n2:00\n3:30\n1:00\n")
    assert result["makespan"] == 270 and "minutes and seconds" in result["warnings"][0]


def test_rows_in_different_units_are_turned_into_seconds():
    text = (SAVED / "google-benchmark.csv").read_text()
    result = solved(text, "--columns", "real_time")
    assert result["makespan"] == 0.06 and "time_unit" in result["warnings"][0]
    assert solved(text.replace(",ns", ",ms"), "--columns", "real_time")["makespan"] == 90000
    Path("list").write_text(text + "".join(f"t{j},1,1,1,ms\n" for j in range(60)) + "x,1,1,1,ticks\n")
    assert "no unit of time" in run("solve", "list", "--machines", 2, "--columns", "real_time", code=2).stderr


def test_json_records_follow_the_rules_of_a_table():
    records = '{"benchmarks": [{"name": "x", "real_time": 2, "time_unit": "s"}, {"name": "y", "real_time": 5, "time_unit": "ms"}]}'
    assert solved(records, "--columns", "real_time")["makespan"] == 2
    pairs = '[{"task": "x", "machine": "p", "a": 1, "b": 4}, {"task": "x", "machine": "q", "a": 3, "b": 0}]'
    assert run_json("solve", "-", "--units", 5, input=pairs)["makespan"] == 2
    assert "is negative" in run("solve", "-", "--machines", 2, input='[["x", 1], ["y", -2]]', code=2).stderr


def test_rows_named_by_the_time_of_day_are_names():
    result = run_json("solve", "-", input="slot,m1,m2\n10:30,3,4\n11:00,5,2\n")
    assert (result["makespan"], result["task_names"]) == (3, ["10:30", "11:00"])


@pytest.mark.parametrize(
    "text",
    [
        "seconds,test\nn/a,login\n120,search\n210,upload\n",
        "seconds,test\n,login\n120,search\n210,upload\n",
        "spec,duration\nlogin,\nsearch,120\nupload,210\n",
        "spec,duration\nlogin,about 90\nsearch,120\nupload,210\n",
        '[{"spec": "login", "duration": null}, {"spec": "search", "duration": 120}]',
    ],
)
def test_a_spoilt_first_time_is_refused_and_not_taken_for_a_header(text):
    assert ":2:" in run("solve", "-", "--machines", 2, input=text, code=2).stderr


def test_a_title_about_times_is_no_header():
    assert solved("Unit,seconds\ntest,duration\nlogin,90\nsearch,120\nupload,210\nexport,60\n")["makespan"] == 270
