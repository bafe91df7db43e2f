"""Tables and lists as people and their tools save them."""

import json
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, read_rows, run, run_json

SAVED = ROOT / "tests/data/saved"
TIMES = np.array([[14, 22, 31], [25, 12, 18], [33, 27, 11], [16, 19, 24], [21, 30, 15]])
DURATIONS = [14, 25, 33, 16, 21, 9]


def read(content, *flags):
    """The exported model, which holds the times as the program read them, and the warnings."""
    done = run("export", "-", *flags, input=content)
    return done.stdout, done.stderr


def model(times):
    return read(json.dumps({"units": len(times[0]), "a": np.array(times).tolist()}))[0]


def table(header, row, delimiter=",", rows=TIMES):
    """`row` gives the cells of task i, with the name x and the times t."""
    lines = [header.split(",")] if header else []
    lines += [row(i, "ABCDEFG"[i], list(t)) for i, t in enumerate(rows)]
    return "".join(delimiter.join(map(str, line)) + "\n" for line in lines)


@pytest.mark.parametrize(
    ("name", "flags", "makespan"),
    [
        *((name, "", 30) for name in ("clean.csv", "r-row-names.csv", "no-task-column.csv", "bars-in-names.csv")),
        *((f"pandas-{name}.csv", "", 30) for name in ("unnamed-index", "index-column", "pairs-with-index")),
        *(
            (name, "", 30)
            for name in ("pivot-with-margins.csv", "numpy-commented-header.csv", "machine-rows-named.csv")
        ),
        ("numpy-reals.txt", "--rows tasks", 30),
        ("numpy-integers.txt", "--rows tasks", 30),
        ("machine-rows.csv", "--rows machines", 30),
        ("machine-rows-blank-corner.csv", "--rows machines", 30),
        ("sizes-then-machine-rows.txt", "--rows machines", 30),
        ("etc-without-header.txt", "--shape 5x3", 30),
        ("table-with-other-columns.csv", "--columns m1,m2,m3", 30),
        ("durations.csv", "--machines 3", 42),
        ("durations.json", "--machines 3", 42),
        ("durations-with-other-columns.csv", "--columns processing_time --machines 3", 42),
        ("pcmax-dimacs.txt", "", 42),
        ("pcmax-sizes-first.txt", "", 42),
    ],
)
def test_a_saved_file_is_read_rightly_or_refused_for_its_flags(name, flags, makespan):
    result = run_json("solve", SAVED / name, *flags.split(), "--out", "schedule.csv")
    assert (result["makespan"], len(result["units"]), result["status"]) == (makespan, 3, "optimal")
    assert run_json("check", SAVED / name, "schedule.csv", *flags.split())["makespan"] == makespan
    assert bool(result["warnings"]) == ("margins" in name)
    if flags:
        refusal = run("solve", SAVED / name, code=2).stderr
        assert all(flag in refusal for flag in flags.split()[::2])


def test_saved_files_that_are_something_else_say_so():
    assert "more machines than tasks" in run("solve", SAVED / "machines-first.txt").stderr
    assert run_json("solve", SAVED / "machines-first.txt", "--rows", "machines")["makespan"] == 30
    assert "another problem" in run("solve", SAVED / "renewable-resource.txt", code=2).stderr
    assert "barred pairs" in run("solve", SAVED / "huge-times-paper.csv", "--method", "paper").stderr
    assert run("solve", SAVED / "clean.csv", "--method", "paper").stderr == ""
    for name, cause in [("blank", "empty"), ("na", "missing"), ("minus-one", "negative")]:
        assert cause in run("solve", SAVED / f"barred-{name}.csv", code=2).stderr


@pytest.mark.parametrize("words", ["0 1 2 0 2", "0,1,2,0,2\n", "0\n1\n2\n0\n2\n", "m1 m2 m3 m1 m3"])
def test_a_schedule_may_be_a_list_of_words(words):
    assert run_json("check", SAVED / "clean.csv", "-", input=words)["makespan"] == 30
    assert "no machine" in run_json("check", SAVED / "clean.csv", "-", input="1 2 3 1 3", code=1)["violations"][0]


SILENT = {
    "a filtered index": table(",task,x,y,z", lambda i, x, t: [7 * i % 5, x, *t]),
    "two indexes": table("Unnamed: 0.1,Unnamed: 0,job,x,y,z", lambda i, x, t: [i, i, x, *t]),
    "an id and a name": table("id,name,x,y,z", lambda i, x, t: [100 + i, x, *t]),
    "an id behind": table("task,x,y,z,Row", lambda i, x, t: [x, *t, i + 1]),
    "R's X": table("X,task,x,y,z", lambda i, x, t: [i + 1, x, *t]),
    "R's write.table": table('"x","y","z"', lambda i, x, t: [f'"{i + 1}"', *t], " "),
    "aligned columns": table("task,x,y,z", lambda i, x, t: [x, *t], "   "),
    "numbered tasks": table("Zad,x,y,z", lambda i, x, t: [i + 1, *t]),
    "order numbers": table("Order no.,x,y,z", lambda i, x, t: [977 * i % 101, *t]),
    "an empty first column": table(",task,x,y,z", lambda i, x, t: ["", x, *t]),
    "names that hold known words": table("task,high-memory,release server,time 2", lambda i, x, t: [x, *t]),
    "hosts as rows": table("Host,A,B,C,D,E", lambda i, x, t: [x.lower(), *t], rows=TIMES.T),
    "NumPy's header": table("#,m1,m2,m3", lambda i, x, t: t, " "),
}
WARNED = {
    "a mean": table("task,x,y,z,Average", lambda i, x, t: [x, *t, round(np.mean(t), 1)]),
    "a sum and a least": table("task,Sum,x,y,z,min", lambda i, x, t: [x, sum(t), *t, min(t)]),
    "a row of means": table("task,x,y,z", lambda i, x, t: [x, *t]) + "mean,21.8,22,19.8\n",
    "totals under an index": table(",x,y,z", lambda i, x, t: [i, *t]) + "Total,109,110,99\n",
    "notes": table("task,x,y,z,comment", lambda i, x, t: [x, *t, "see below"]),
}
REFUSED = {
    "a counter": table("task,Pos,x,y,z", lambda i, x, t: [x, i + 1, *t]),
    "a nameless sum": table("task,x,y,z,Q", lambda i, x, t: [x, *t, sum(t)]),
    "a nameless mean": table("task,x,y,z,Q", lambda i, x, t: [x, *t, round(np.mean(t), 2)]),
    "a stale total": table("task,x,y,z,Total", lambda i, x, t: [x, *t, 70]),
    "a priority": table("task,Priority,x,y,z", lambda i, x, t: [x, 3 - i % 2, *t]),
    "a due date": table("task,x,y,z,dueDate (h)", lambda i, x, t: [x, *t, 90]),
    "times or names": table("Z,lathe,x,y,z", lambda i, x, t: [t[0] + t[1], 5, *t]),
}


@pytest.mark.parametrize("form", [*SILENT, *WARNED])
def test_what_is_certainly_no_machine_is_dropped(form):
    times, warnings = read({**SILENT, **WARNED}[form])
    assert times == model(TIMES) and bool(warnings) == (form in WARNED)


@pytest.mark.parametrize("form", REFUSED)
def test_what_may_be_no_machine_is_refused(form):
    assert "--columns" in run("solve", "-", input=REFUSED[form], code=2).stderr
    assert read(REFUSED[form], "--columns", "x,y,z") == (model(TIMES), "")


def test_machines_that_follow_a_rule_stay_machines():
    for factors in ([1, 1, 1], [1, 2, 3], [2, 1, 3]):
        rows = np.outer(DURATIONS, factors)
        assert read(table("task,old,new,rented", lambda i, x, t: [x, *t], rows=rows))[0] == model(rows)
    rows = np.array([[i + 1, 3, 4] for i in range(5)])
    assert read(table("task,m1,m2,Max", lambda i, x, t: [x, *t], rows=rows))[0] == model(rows)
    assert read("task,x,y\nall,3,4\nb,3,4\n")[0] == model([[3, 4], [3, 4]])


def test_bare_matrices_are_reviewed_too():
    counted = table("", lambda i, x, t: [i, *t], " ")
    assert "--columns 2,3,4" in run("solve", "-", "--rows", "tasks", input=counted, code=2).stderr
    for content, flags in [
        (counted, "--rows tasks --columns 2,3,4"),
        (table("0,1,2", lambda i, x, t: t), "--rows tasks"),
        (table("", lambda i, x, t: [x, *t], ";"), "--rows tasks"),
        (table("", lambda i, x, t: [f"{time},0" for time in t], " "), "--rows tasks"),
        (json.dumps(TIMES.T.tolist()), "--rows machines"),
        (",".join(map(str, TIMES.flat)), "--shape 5x3"),
        (" ".join(map(str, TIMES.T.flat)), "--shape 5x3 --rows machines"),
    ]:
        assert read(content, *flags.split())[0] == model(TIMES), content


@pytest.mark.parametrize(
    "content",
    [
        "14\n25\n33\n16\n21\n9\n",
        "14 25 33 16 21 9",
        "14 25 33 16\n21 9\n",
        "14, 25, 33, 16, 21, 9\n",
        "6\n14 25 33 16 21 9\n",
        "6 2\n14 25 33 16 21 9\n",
        "c a comment\np p_cmax 6 5\n14 25 33 16 21 9 0\n",
        "[14, 25, 33, 16, 21, 9.0]",
        '{"durations": [14, 25, 33, 16, 21, 9]}',
        "My jobs\nseconds\n14\n25\n33\n16\n21\n9\n",
        "a b c d e f\n14 25 33 16 21 9\n",
        "1,14\n2,25\n3,33\n4,16\n5,21\n6,9\n",
        "a 14\nb 25\nc 33\nd 16\ne 21\nf 9\n",
        ",test,Time (s)\n" + "".join(f"{i},t{i},{time}\n" for i, time in enumerate(DURATIONS)) + "6,Total,118\n",
        "Zadanie;Czas\n" + "".join(f"t{i};{time},0\n" for i, time in enumerate(DURATIONS)),
    ],
)
def test_a_list_of_durations_in_any_form(content):
    assert read(content, "--machines", 3)[0] == model([[time] * 3 for time in DURATIONS])
    assert read(content, "--speeds", "1,2")[0] == model([[time, time / 2] for time in DURATIONS])
    if "p_cmax" not in content and not content.startswith(("6 2", "a b")):
        refusal = run("solve", "-", input=content, code=2).stderr
        assert "--machines" in refusal or "--rows" in refusal or "header claims" in refusal


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("m1,m2\nabout 14,22\n25,12\n", '2:1: "about 14" is not a number'),
        ('{"x": null, "y": 2}', "1:7: expected a finite"),
    ],
)
def test_a_faulty_first_time_is_named(content, words):
    assert words in run("solve", "-", input=content, code=2).stderr


def test_flags_that_do_not_fit_are_refused():
    for name, flags, words in [
        ("clean.csv", "--machines 3", "list of durations"),
        ("clean.csv", "--columns m1,m9", '"m9"'),
        ("clean.csv", "--rows jobs", "neither"),
        ("etc-without-header.txt", "--shape 4x3", "needs 12 numbers"),
        ("durations.csv", "--speeds 1,0", "above 0"),
        ("durations.csv", "--speeds 1,2 --machines 3", "2 speeds"),
    ]:
        assert words in run("solve", SAVED / name, *flags.split(), code=2).stderr
    assert "--decimal comma" in run("solve", "-", "--machines", 2, input="14,5\n25,5\n", code=2).stderr
    assert read("14,5\n25,5\n", "--machines", 1, "--decimal", "comma")[0] == model([[14.5], [25.5]])


def test_a_study_takes_a_list_of_machines_for_durations():
    run("study", SAVED / "durations.csv", "--machines", "2:4", "--methods", "lpt,exact", "--out", "out")
    rows = read_rows("out/results.csv")[1::2]
    assert [(row["machines"], row["makespan"]) for row in rows] == [("2", "60"), ("3", "42"), ("4", "33")]
    Path("hard.txt").write_text("3 3 2 2 2")
    run("study", "hard.txt", "--machines", 2, "--methods", "lpt,exact", "--out", "hard")
    assert "solve hard.txt --units 2 --machines 2" in Path("hard/tables/worst.csv").read_text()
    assert "margins" in run("study", SAVED / "pivot-with-margins.csv", "--methods", "lpt", "--out", "other").stderr


@pytest.mark.parametrize(("encoding", "name"), [("windows-1255", "שלום"), ("windows-1258", "máy a")])
def test_the_last_letter_of_a_file_is_kept(encoding, name):
    Path("in.csv").write_bytes(f"x,task\n1,{name}".encode(encoding))
    assert run_json("ladder", "in.csv", "--encoding", encoding)["task_names"] == [name]


def test_a_split_that_is_exact_to_the_last_digit_has_no_negative_units():
    instance = ROOT / "tests/data/saved/exact-split.json"
    result = run_json("solve", instance, "--divisible", "--out", "schedule.json")
    assert result["makespan"] == pytest.approx(1.7, rel=1e-12) and min(result["units"]) >= 0
    assert run_json("check", instance, "schedule.json")["feasible"]
