"""Barred pairs and limits on units, from the files to the reports."""

import json
import math
import sys
from pathlib import Path

import pytest
from conftest import ROOT, WORKSHOP, read_rows, run, run_json

INF = math.inf
MATRIX = [[INF, 22, 31], [25, 12, INF], [33, INF, INF], [16, 19, 24]]
FLAG = ["--missing", "barred"]


def read_matrix(name, *flags):
    """The times as an outside program gets them."""
    Path("keep.py").write_text("import shutil, sys; shutil.copy(sys.argv[1], 'seen.json'); print([1, 0, 0, 0])")
    run(
        "study",
        name,
        "--command",
        f"keep={sys.executable} keep.py {{instance}}",
        "--out",
        "s",
        "--bound",
        "none",
        *flags,
    )
    return [[INF if time is None else time for time in row] for row in json.loads(Path("seen.json").read_text())["a"]]


def rows(mark, between=",", matrix=MATRIX):
    return [between.join(mark if time == INF else str(time) for time in row) for row in matrix]


def form(kind, mark):
    """The text of MATRIX, and the flags that its form needs."""
    named = [f"{name},{row}" for name, row in zip("ABCD", rows(mark), strict=True)]
    turned = rows(mark, matrix=list(zip(*MATRIX, strict=True)))
    pairs = [
        f"t{i},m{k},{mark if t == INF else t},{'' if t == INF else 0}"
        for i, row in enumerate(MATRIX)
        for k, t in enumerate(row)
    ]
    sums = [sum(time for time in row if time < INF) for row in MATRIX]
    return {
        "table": (["task,m1,m2,m3", *named], []),
        "totals": (["task,m1,m2,m3,Total", *(f"{row},{total}" for row, total in zip(named, sums, strict=True))], []),
        "unnamed": (["m1,m2,m3", *rows(mark)], []),
        "turned": (["machine,A,B,C,D", *(f"m{k},{row}" for k, row in enumerate(turned))], []),
        "bare": (rows(mark), ["--rows", "tasks"]),
        "tabs": (rows(mark or " ", "\t"), ["--rows", "tasks"]),
        "pairs": (["task,machine,a,b", *pairs], []),
        "sized": (["4 3", *rows(mark or "NA", " ")], []),
    }[kind]


KINDS = ["table", "totals", "unnamed", "turned", "bare", "tabs", "pairs", "sized"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("mark", ["inf", "Inf", "", "NA", "NaN", "-1"])
def test_each_mark_bars_a_pair_in_each_form(kind, mark):
    lines, flags = form(kind, mark)
    Path("f.txt").write_text("\n".join(lines) + "\n")
    needs_flag = mark.lower() != "inf"
    assert read_matrix("f.txt", *flags, *(FLAG if needs_flag else [])) == MATRIX
    if needs_flag:
        assert "--missing barred" in run("solve", "f.txt", *flags, code=2).stderr


@pytest.mark.parametrize(
    "text",
    [
        "task,machine,a\nD,x,16\nA,y,22\nA,z,31\nB,x,25\nB,y,12\nC,x,33\nD,y,19\nD,z,24\n",
        "4 3\n3\n1 22 2 31\n0 25 1 12\n0 33\n0 16 1 19 2 24\n",
        '{"units": 3, "a": [[NaN, 22, 31], [25, 12, -1], [33, null, Infinity], [16, 19, 24]]}',
    ],
)
def test_absent_pairs_are_barred_on_request(text):
    Path("f.txt").write_text(text)
    assert run_json("solve", "f.txt", *FLAG)["makespan"] == 33
    assert "--missing barred" in run("solve", "f.txt", code=2).stderr


def plant(**more):
    instance = {
        "units": 6,
        "tasks": ["cut", "weld"],
        "machines": ["old", "new"],
        "a": [[1, None], [2, 2]],
        "b": [[12, None], [8, 8]],
    }
    Path("plant.json").write_text(json.dumps({**instance, **more}))
    return "plant.json"


@pytest.mark.parametrize(
    ("limits", "flags", "makespan"),
    [
        ({}, [], 5),
        ({"max_units": [2, None]}, [], 7),
        ({"min_units": [0, 5]}, [], 13),
        ({"max_units": [2, None]}, ["--max-units", "1,inf"], 13),
        ({}, ["--max-units", "1"], 13),
        ({}, ["--min-units", "3", "--divisible"], 5),
    ],
)
def test_limits_come_from_the_file_or_the_flags(limits, flags, makespan):
    assert run_json("solve", plant(**limits), *flags)["makespan"] == pytest.approx(makespan)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"a": [[None, None], [2, 2]]}, "task cut is barred from every machine"),
        ({"min_units": [1, 3], "max_units": [4, 2]}, "machine new has min_units = 3 above its max_units = 2"),
        ({"min_units": [4, 3]}, "machine new has too few units left"),
        ({"min_units": [1, 1, 1]}, "min_units has 3 values for 2 machines"),
        ({"max_units": [1.5, 2]}, "machine old has max_units = 1.5"),
        ({"b": [[12, None], [None, 8]]}, "b[1][0]"),
    ],
)
def test_what_no_schedule_can_meet_is_named(change, words):
    assert words in run("solve", plant(**change), code=2).stderr.replace('"', "")


def test_check_lists_both_kinds_of_violation():
    Path("s.json").write_text('{"assignment": [1, 0], "units": [1, 5]}')
    found = run_json("check", plant(min_units=[2, 0], max_units=[None, 4]), "s.json", code=1)["violations"]
    assert [[word in text for word in ("barred", "min_units", "max_units")] for text in found] == [
        [True, False, False],
        [False, True, False],
        [False, False, True],
    ]


def test_a_study_bars_pairs_and_generate_gives_its_instances():
    grid = ["--tasks", 12, "--machines", 3, "--barred", 0.4, "--min-units", "0,9,0", "--max-units", "4,inf,12"]
    own = f"mine={sys.executable} {ROOT / 'examples/own_program.py'} {{instance}}"
    for methods in ("paper,exact", "paper,exact,sufferage"):
        run("study", *grid, "--instances", 3, "--methods", methods, "--command", own, "--certify", "--out", "s")
    row = next(row for row in read_rows("s/results.csv") if (row["instance"], row["method"]) == ("2", "exact"))
    for name, flags in (("i.json", []), ("i.csv", ["--units", 30, *grid[-4:]])):
        run("generate", *grid, "--number", 2, "--out", name)
        assert run_json("solve", name, *flags)["makespan"] == float(row["makespan"])
    assert Path("i.csv").read_text().count("inf") == round(0.4 * 36)
    assert "--barred 0.4 --min-units 0,9,0 --max-units 4,inf,12" in Path("s/report.html").read_text()
    assert (
        "barred"
        in run(
            "study",
            *grid[:4],
            "--certify",
            "--command",
            own,
            "--instances",
            3,
            "--methods",
            methods,
            "--out",
            "s",
            code=2,
        ).stderr
    )


def test_a_frontier_goes_to_each_kind_of_file():
    points = run_json("frontier", WORKSHOP, "--units", "1:20:2", "--out", "f.csv", "--html", "f.html")["points"]
    assert points[-1]["units"] == 19
    assert [float(row["makespan"]) for row in read_rows("f.csv")] == [point["makespan"] for point in points]
    assert points[-1]["makespan"] == run_json("solve", WORKSHOP, "--units", 19)["makespan"]
    assert "<svg" in Path("f.html").read_text()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--units", "2:1000000000", "--deadline", 4], "8 units meet the deadline 4"),
        (["--units", "2:5", "--deadline", 4], "with 5 units, no schedule ends before 6"),
        (["--units", "2:5", "--deadline", 1.5], "with however many, no schedule ends before 2"),
        (["--units", "2:50", "--deadline", 4, "--max-units", 3], "with however many, no schedule ends before"),
    ],
)
def test_a_deadline_gets_its_answer_in_words(flags, words):
    assert words in run("frontier", plant(), *flags).stdout


def test_a_frontier_over_machines_needs_durations():
    Path("d.txt").write_text("job,duration\na,7\nb,5\nc,5\nd,4\n")
    found = run_json("frontier", "d.txt", "--machines", "1:6", "--deadline", 10)
    assert (found["least"]["machines"], found["least_proved"]) == (3, True)
    assert "durations" in run("frontier", WORKSHOP, "--machines", "1:6", code=2).stderr
    assert "--units" in run("frontier", WORKSHOP, code=2).stderr
