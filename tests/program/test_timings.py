"""fit on timings as people have them."""

import json
import re
from pathlib import Path

import pytest
from conftest import ROOT, run, run_json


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


SAVED = ROOT / "tests/data/saved"
SACCT = "JobID|JobName|AllocCPUS|Elapsed|State\n"


def fit_saved(name, *flags):
    return fit((SAVED / name).read_text(), flags=flags)


@pytest.mark.parametrize(
    ("name", "flags", "tasks", "a", "b", "left_out"),
    [
        ("sacct-without-jobid.txt", "", ["align"], [60], [1200], (6, 0)),
        ("sacct-cut-jobid.txt", "", ["align"], [60], [1200], (6, 0)),
        ("sacct-array.txt", "", ["map_0", "map_1", "map_2"], [0, 0, 0], [400, 1200, 8000], (0, 0)),
        (
            "hyperfine-two-parameters.csv",
            "--units-column threads",
            ["pack level=3", "pack level=9"],
            [0, 0],
            [40, 200],
            (0, 0),
        ),
        ("hyperfine.json", "", ["pack -j {jobs}"], [2], [10], (0, 0)),
        ("timings-failed-runs.csv", "", ["index"], [10], [80], (0, 1)),
        ("timings-wide.csv", "", ["mesh", "solve", "plot"], [2, 5, 3], [40, 160, 8], (0, 0)),
        ("timings-accents.csv", "", ["café"], [2], [10], (0, 0)),
    ],
)
def test_saved_timings_give_their_right_fit(name, flags, tasks, a, b, left_out):
    instance, report = fit_saved(name, *flags.split())
    assert (instance["tasks"], (report["job_steps"], report["failed_jobs"])) == (tasks, left_out)
    assert_times(instance, [[time] for time in a], [[time] for time in b])


@pytest.mark.parametrize(
    "text",
    [
        "units,time,exit_code\n1,12,0\n2,7,0\n2,0.1,137\n",
        "units,time,Success\n1,12,True\n2,7,True\n2,,False\n",
        "units;time;result\n1;12;ok\n2;7;ok\n1;600;Timed out\n",
        "units,time,run,date\n1,12,1,2026-01-01\n2,6,1,2026-01-01\n2,8,2,2026-01-02\n",
        "id,units,time\n0,1,12\n1,2,6\n2,2,8\n",
        "units,time,time_unit\n1,0.2,min\n2,7000,ms\n",
        "units,time\n1,0m12.000s\n2,PT7S\n",
        '[{"units": 1, "seconds": 12}, {"seconds": 7, "units": 2}]',
        "task,cores=1,cores=2,cores=4\nx,12,7,\n",
        "task,1,2\nx,12,7\n",
        "task,units,time\nデ\u0301,1,12\nテ\u3099\u0301,2,7\n",
        SACCT + "5_1|x|1|00:12|COMPLETED\n5_1.0|y|1|00:11|COMPLETED\n6_1|x|2|00:07|COMPLETED\n",
        "JobName|User|AllocCPUS|Elapsed|State\nx|ann|1|00:12|COMPLETED\ny||1|00:11|COMPLETED\nx|ann|2|00:07|COMPLETED\n",
    ],
)
def test_other_columns_and_forms_are_understood(text):
    instance, report = fit(text)
    assert_times(instance, [[2]], [[10]])
    assert [warning for warning in report["warnings"] if "it has no column of" not in warning] == []


@pytest.mark.parametrize("column", ["size", "id", "status"])
def test_a_column_that_varies_among_repeats_is_named(column):
    rows = [f"x,oak,{units},{size / units},{size}\n" for units in (1, 2) for size in (10, 20)]
    text = f"task,machine,units,time,{column}\n" + "".join(rows)
    assert [f'"{column}"' in warning for warning in fit(text)[1]["warnings"]] == [True]
    instance, report = fit(text, flags=["--task-column", f"task,{column}"])
    assert (instance["b"], report["warnings"]) == ([[pytest.approx(10)], [pytest.approx(20)]], [])


def test_solve_refuses_timings_and_names_fit():
    assert "evenspan fit" in run("solve", SAVED / "timings-wide.csv", code=2).stderr


def test_a_tiny_task_does_not_cap_its_machine():
    assert "max_units" not in fit_saved("timings-tiny-task.csv")[0]
    result = run_json("solve", "i.json", "--units", 16)
    assert (result["makespan"], result["warnings"]) == (pytest.approx(10, rel=0.01), [])
    assert result["measured_makespan"] == pytest.approx(10.013)


@pytest.mark.parametrize(
    ("name", "units", "measured", "words"),
    [
        ("timings-rise-at-the-end.csv", 32, 170, "task join on machine oak takes 160 .* is slower with more units"),
        ("timings-memory-cliff.csv", 6, 190, "task cluster on machine oak takes 190 at 6 units"),
        ("timings-memory-cliff.csv", 5, 218, "takes 218 at 5 units"),  # Three fifths of the way from 1/4 to 1/6.
    ],
)
def test_a_schedule_says_when_its_model_is_wrong(name, units, measured, words):
    fit_saved(name)
    result = run_json("solve", "i.json", "--units", units, "--html", "gantt.html")
    assert result["measured_makespan"] == pytest.approx(measured)
    (warning,) = result["warnings"]
    assert "rests on a poor fit" in warning and re.search(words, warning)
    assert warning in Path("gantt.html").read_text()


@pytest.mark.parametrize(
    "entry", ["[0, 1, 2, 3]", "[0, 0, 0, 3]", "[0.5, 0, 1, 3]", "[0, 0, 1]", "[0, 0, 1, 2], [0, 0, 1, 3]"]
)
def test_false_measurements_are_refused(entry):
    assert (
        "measurements"
        in run("solve", "-", input=f'{{"units": 2, "a": [[1]], "measurements": [{entry}]}}', code=2).stderr
    )


def test_a_row_of_totals_in_a_wide_table_is_named():
    text = "task,1 thread,2 threads\nmesh,42,22\nplot,11,7\nTotal,53,29\n"
    assert '"Total" was taken as a task' in run("fit", "-", input=text).stderr
