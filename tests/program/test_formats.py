"""A file is read in the one way that fits it, or refused with each reading."""

import json
import re
import shlex
from pathlib import Path

import pytest
from conftest import ROOT, read_rows, run, run_json

SAVED = ROOT / "tests/data/saved"
SIZES = [60, 55, 50, 50, 45, 40]
LINES = "".join(f"{size}\n" for size in SIZES)


def durations(content, *flags):
    """The format that it names, and the times that it read."""
    said = run("features", "-", "--machines", 1, *flags, input=content).stdout.splitlines()[0]
    rows = run("solve", "-", "--machines", 1, *flags, "--out", "rows.csv", input=content) and read_rows("rows.csv")
    return re.search(r"--format ([\w-]+)", said)[1], [float(row["end"]) - float(row["start"]) for row in rows]


@pytest.mark.parametrize(
    ("content", "name", "times"),
    [
        ("6\n100\n" + LINES, "bpp", SIZES),
        ("5\n100\n60 1\n55 1\n50 2\n45 1\n40 1\n", "csp", SIZES),
        ("100 6 3\n" + LINES, "or-library", SIZES),
        (" 1\n u6_00\n 100.0 6 3\n" + LINES, "or-library", SIZES),
        ("2\n6\n" + LINES, "pcmax", SIZES),
        ("6 3\n" + "".join(f"{j + 1} {size}\n" for j, size in enumerate(SIZES)), "pcmax", SIZES),
        ("6\n" + LINES, "counted", SIZES),
        ("6\n" + "".join(f"{j} {size}\n" for j, size in enumerate(SIZES)), "counted", SIZES),
        ("6\n60 55 50 50 45 40\n", "counted", SIZES),
        ("5 4 4 3 3 3\n", "durations", [5, 4, 4, 3, 3, 3]),
        ("2\n5\n7\n", "durations", [2, 5, 7]),
        ("12\n", "durations", [12]),
        ("60 55 50 50\n45 40 1 2\n3\n", "durations", [*SIZES, 1, 2, 3]),
        *(
            (f"{one}\n{two}\n", "durations", [12.5, 30])
            for one, two in [
                ("12.5 a.txt", " 30 my file"),
                ("a:12.5", "b:30"),
                ("a = 12.5s", "b c = 30s"),
                ("12.5: a", "30: b"),
            ]
        ),
    ],
)
def test_a_list_is_read_in_the_format_that_fits_on_any_machines(content, name, times):
    assert durations(content) == durations(content, "--format", name) == (name, times)
    assert all(
        len(run_json("solve", "-", "--machines", count, input=content)["assignment"]) == len(times)
        for count in (2, 3, 100)
    )


@pytest.mark.parametrize(
    ("content", "choices"),
    [
        ((SAVED / "sizes-then-numbered.txt").read_text(), {"pcmax": 70, "etc": 15}),
        ("5\n4\n4\n3\n3\n2\n2\n", {"bpp": None, "pcmax": 4}),
        ("5\n4\n9\n8\n7\n6\n", {"pcmax": 9, "counted": None}),
    ],
)
def test_two_readings_are_refused_with_their_flags(content, choices):
    error = run("solve", "-", input=content, code=2).stderr
    assert re.findall(r"--format (\w+)", error) == list(choices) and error.count("\n") == 1
    for name, makespan in choices.items():
        assert makespan is None or run_json("solve", "-", "--format", name, input=content)["makespan"] == makespan


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        ("7\n100\n60 2\n40 3\n", "--machines 2", ":3:1: this line holds 2 numbers and the first holds 1"),
        ("6\n100\n" + LINES, "", "--machines 1:6 --deadline 100"),
        (LINES, "--machines 2 --format bpp", "does not fit --format bpp"),
        ("2\n280\n60 45255600\n50 1\n", "--machines 2", "demands sum to 45255601, past the limit of 10000000"),
        ('[[""]]', "--machines 2", "every cell is empty"),
        (LINES, "--format csv", "json, pairs, table, durations"),
        ("2\na\n9 2 1\n4\n5\nb\n9 1 1\n4\n", "--machines 2", "or-library:a"),
        ("a\n9 3 1\n4\n5\n", "--machines 2", "2 of its 3 sizes"),
        ("task,note,m1,m2\nx,hello,1,2\ny,world,3,4\n", "--machines 2", "2 columns of times"),
    ],
)
def test_a_refusal_is_one_message_with_its_cause(content, flags, cause):
    error = run("solve", "-", *flags.split(), input=content, code=2).stderr
    assert cause in error and error.count("\n") == 1


def test_a_format_turns_guessing_off():
    assert durations("6\n100\n" + LINES, "--format", "durations")[1] == [6, 100, *SIZES]
    assert durations("2\na\n9 2 1\n4\n5\nb\n9 1 1\n7\n", "--format", "or-library:b")[1] == [7]


def test_the_frontier_finds_the_fewest_bins():
    assert (
        run_json("frontier", SAVED / "bins-count-capacity.txt", "--machines", "1:7", "--deadline", 100)["least"][
            "machines"
        ]
        == 3
    )


@pytest.mark.parametrize(
    ("command", "tasks", "makespan"),
    [
        ("sizes-with-demands.txt --machines 3", 9, 120),
        ("count-then-numbered.txt --machines 2", 5, 70),
        ("pcmax-one-a-line.txt --machines 3", 6, 8),
        ("durations-first-spaces.txt --machines 2", 4, 240),
        ("durations-colon.log --machines 2", 3, 30),
        ("hyperfine-commands.json --machines 2", 4, 40),
        ("google-benchmark-aggregates.json --columns real_time --machines 2", 2, 30),
    ],
)
def test_a_saved_list_gives_its_right_schedule(command, tasks, makespan):
    name, *flags = shlex.split(command)
    result = run_json("solve", SAVED / name, *flags)
    assert (len(result["assignment"]), result["makespan"]) == (tasks, makespan)
    assert f": {tasks} tasks on {flags[-1]} machines." in run("solve", SAVED / name, *flags).stdout.splitlines()[0]


@pytest.mark.parametrize(
    ("name", "fit", "failed", "warning"),
    [
        ("sacct-rule-in-comment.txt", None, 0, "Comment"),
        ("timings-weak-scaling.csv", None, 0, '"cells" changes along with the units'),
        ("timings-runstatus.csv", (2, 40), 1, None),
        ("hyperfine-killed-run.json", (2, 40), 1, None),
        ("hyperfine-one-flaky-run.json", (2, 40), 1, None),
        ("hyperfine-reference.json", (2, 40), 0, '"serial"'),
        ("timings-commented-header.dat", (2, 40), 0, None),
        ("timings-seconds-suffix.csv", (2, 40), 0, None),
        ("sacct-heterogeneous.txt", None, 0, "heterogeneous"),
        ("sacct-raw-ids.txt", None, 0, "JobIDRaw hides arrays"),
        ("sacct-step-out-of-memory.txt", (120, 960), 1, None),
    ],
)
def test_saved_timings_are_understood_or_named(name, fit, failed, warning):
    result = run_json("fit", SAVED / name, "--out", "fitted.json")
    fitted = json.loads(Path("fitted.json").read_text())
    assert result["failed_jobs"] == failed and (
        fit is None or (fitted["a"][0][0], fitted["b"][0][0]) == pytest.approx(fit)
    )
    assert any(warning in one for one in result["warnings"]) if warning else not result["warnings"]


def test_a_row_of_means_is_no_run():
    timings = "task,run,units,time\nx,1,1,42\nx,1,2,21\nx,2,2,23\nx,stddev,2,1\n"
    done = run("fit", "-", input=timings)
    assert json.loads(done.stdout)["b"] == [[40]] and "1 rows sum up others" in done.stderr


def test_copies_get_one_warning_for_each_matter():
    one, many = (run("fit", SAVED / f"timings-{name}.csv").stdout for name in ("one-node", "many-copies"))
    assert "share the 8 units" in run("solve", "-", "--copies", 2, input=one).stderr
    assert not run("solve", "-", "--copies", 2, "--units", 16, input=one).stderr
    (warning,) = run_json("solve", "-", "--copies", 40, "--units", "16m", "--effort", 0.1, input=many)["warnings"]
    assert "40 machines of this kind" in warning


def test_a_report_keeps_the_warnings_about_its_files():
    run("study", SAVED / "pcmax-one-a-line.txt", "--methods", "lpt", "--out", "out")
    run("report", "out", "--out", "again")
    assert "taken to mean 6 durations" in Path("again/report.html").read_text()
