"""fit on timings as people have them."""

import json
from pathlib import Path

import pytest
from conftest import run, run_json


def fit(*texts, flags=()):
    names = [f"{name}.csv" for name in ("sort", "grep")[: len(texts)]]
    for name, text in zip(names, texts, strict=True):
        Path(name).write_text(text)
    report = run_json("fit", *names, *flags, "--out", "i.json")
    return json.loads(Path("i.json").read_text()), report


def assert_times(instance, a, b):
    assert (instance["a"], instance["b"]) == ([pytest.approx(row) for row in a], [pytest.approx(row) for row in b])


JOBS = [
    ["JobID", "JobName", "Partition", "AllocCPUS", "Elapsed", "State"],
    ["7", "mesh", "long", "1", "1-02:03:04", "COMPLETED"],
    ["7.batch", "batch", "", "1", "1-02:03:04", "COMPLETED"],
    ["7.0", "solver", "", "1", "1-02:03:00", "COMPLETED"],
    ["8_2", "mesh", "long", "2", "13:03:04", "COMPLETED"],
    ["9", "mesh", "long", "4", "00:03", "CANCELLED+"],
    ["10", "mesh", "long", "0", "00:00:00", "PENDING"],
    ["11", "mesh", "long", "4", "06:33:04", "COMPLETED"],
]


@pytest.mark.parametrize("layout", ["parsable", "parsable2", "fixed"])
def test_sacct_is_read_as_it_comes(layout):
    lines = ["|".join(job) + ("|" if layout == "parsable" else "") for job in JOBS]
    if layout == "fixed":
        lines = ["".join(f"{field:>10} " for field in job) for job in (JOBS[0], ["-" * 10] * 6, *JOBS[1:])]
    instance, report = fit("\n".join(lines) + "\n")
    assert_times(instance, [[184]], [[93600]])
    assert (instance["tasks"], instance["machines"]) == (["mesh"], ["long"])
    assert (report["job_steps"], report["failed_jobs"], report["measurements"]) == (2, 2, 3)


def test_hyperfines_commands_are_one_task_whatever_their_parameter():
    rows = [f"xz -{level} -T{j} f1,{level + 8 / j},0.1,0,0,0,0,0,{j}" for level in (1, 2) for j in (1, 2, 4)]
    instance, _ = fit("\n".join(["command,mean,stddev,median,user,system,min,max,parameter_j", *rows]))
    assert instance["tasks"] == ["xz -1 -T{j} f1", "xz -2 -T{j} f1"]
    assert_times(instance, [[1], [2]], [[8], [8]])


def test_several_columns_and_files_name_the_tasks():
    def table(size, more=""):
        return f"size\tkind\tnodes\tseconds{more and chr(9) + more}\n" + "".join(
            f"{size}\tr4\t{u}\t{size + 12 / u}{more and chr(9) + '3'}\n" for u in (2, 4)
        )

    flags = ["--task-column", "file,size,depth", "--machine-column", "kind", "--units-column", "nodes"]
    instance, _ = fit(table(5), table(5, "depth"), flags=flags)
    assert instance["tasks"] == ["sort/5", "grep/5/3"]
    assert fit(table(5), table(6), flags=flags[2:])[0]["tasks"] == ["sort", "grep"]
    assert "depth" in run("fit", "sort.csv", *flags, code=2).stderr


def test_a_task_may_be_spread_over_files_and_need_no_names():
    assert_times(fit("task,units,time\nx,1,12\n", "time,units,task\n7,2,x\n")[0], [[2]], [[10]])
    assert_times(fit("units,time\n1,12\n2,7\n")[0], [[2]], [[10]])
    assert "--task-column" in fit("target,units,time\nx,1,12\ny,2,7\n")[1]["warnings"][0]


def test_pairs_that_were_never_measured_are_barred_on_request():
    text = "task,machine,units,time\nA,x,1,12\nA,x,2,7\nA,y,1,NA\nB,y,1,9\nB,y,2,5\n"
    assert [[time is None for time in row] for row in fit(text, flags=["--missing", "barred"])[0]["a"]] == [
        [False, True],
        [True, False],
    ]
    assert "--missing barred" in run("fit", "sort.csv", code=2).stderr


def test_rising_times_end_the_fit_and_cap_the_machine():
    times = {"x": {1: 84, 2: 44, 4: 24, 8: 14, 16: 30}, "y": {1: 84, 2: 44, 4: 24, 8: 14, 16: 9}}
    rows = [f"A,{machine},{u},{time}\n" for machine, own in times.items() for u, time in own.items()]
    instance, report = fit("task,machine,units,time\n" + "".join(rows), flags=["--html", "fit.html"])
    assert_times(instance, [[4, 4]], [[80, 80]])
    assert instance["max_units"] == [8, None]
    assert "rise after 8 units" in report["warnings"][0]
    page = Path("fit.html").read_text()
    assert page.count("<svg") == 2
    assert page.index("A on x") < page.index("A on y")


def test_noise_is_no_rise():
    rows = [f"{u},{time}\n" for u, own in {1: (40, 60), 2: (20, 32), 4: (24, 36)}.items() for time in own]
    assert "max_units" not in fit("units,time\n" + "".join(rows))[0]


@pytest.mark.parametrize("time", ["1:75", "1-02:03", "1:2:3:4", "-1:00", "x:00"])
def test_a_false_clock_time_is_refused(time):
    Path("t.csv").write_text(f"units,time\n1,{time}\n")
    assert "t.csv:2:3" in run("fit", "t.csv", code=2).stderr
