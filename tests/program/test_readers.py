import json
from pathlib import Path

import pytest
from conftest import WORKSHOP, run, run_json

A = [[1234.5, 6], [9, 0.25], [6, 2000]]
B = [[12, 3], [0, 30], [9.5, 9]]
TASKS = ["cut", "Müller, weld", "paint"]
MACHINES = ["left", "right"]


def pairs(delimiter=",", number=str, header="task,machine,a,b", end="\n"):
    rows = [header.split(",")] + [
        [f'"{TASKS[i]}"', MACHINES[k], number(A[i][k]), number(B[i][k])] for i in range(3) for k in range(2)
    ]
    return "".join(delimiter.join(row) + end for row in rows)


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def read_back(content, *flags):
    """The exported model holds every time, and the ladder the names."""
    Path("input").write_bytes(content if isinstance(content, bytes) else content.encode())
    ladder = run_json("ladder", "input", *flags)
    return run("export", "input", *flags).stdout, ladder.get("task_names"), ladder.get("machine_names")


SAVED = {
    "clean": pairs(),
    "bom": "\ufeff" + pairs(),
    "utf-16": pairs("\t", end="\r\n").encode("utf-16"),
    "utf-16 without a mark": pairs().encode("utf-16-be"),
    "windows-1252": pairs().encode("cp1252"),
    "cr": pairs(end="\r"),
    "decimal commas": pairs(";", german),
    "sep line": "sep=|\n" + pairs("|"),
    "thousands": pairs(number=lambda value: f'"{value:,}"'),
    "spaced thousands": pairs(";", lambda value: german(value).replace(".", "\u00a0")),
    "scientific": pairs(number=lambda value: f"{value:E}"),
    "untidy header": pairs(header=" Task,MACHINE , A,b "),
    "extra column": pairs(end=",note\n"),
    "title and empty rows": "Times, March,,\n\n" + pairs(end="\n,,,\n"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_file_reads_as_the_clean_one(form):
    clean = json.dumps({"units": 5, "a": A, "b": B, "tasks": TASKS, "machines": MACHINES})
    assert read_back(SAVED[form], "--units", 5) == read_back(clean)


@pytest.mark.parametrize(
    "content",
    [
        "2 2 0\n1.5\n2\n3\n4\n",
        "2 2\r\n1,5\r\n2\r\n3\r\n4",
        "2 2 1\n2\n\t0\t1.5\t1\t2\t\n\t1\t4\t0\t3\t\n",
        "task,x,y\np,1.5,2\nq,3,4\n",
        "x,y,Task\n1.5,2,p\n3,4,q\n",
        "Times; all of them\n;1;2\np;1,5;2\nq;3;4\n",
        "\t1\t2\np\t1.5\t2\nq\t3\t4\n",
        "a,machine,task\n1.5,x,p\n3,x,q\n4,y,q\n2,y,p\n",
    ],
)
def test_formats_without_b_get_one_unit_a_machine(content):
    assert read_back(content)[0] == read_back('{"units": 2, "a": [[1.5, 2], [3, 4]]}')[0]


def test_flags_settle_what_is_ambiguous():
    assert read_back("task;x\np;1,234\n", "--decimal", "point")[0] == read_back("1 1\n1234\n")[0]
    assert read_back("task;x\np;1,234\nq;0,5\n")[0] == read_back("2 1\n1.234\n0.5\n")[0]
    assert read_back("task,x\nŁódź,1\n".encode("cp1250"), "--encoding", "windows-1250")[1] == ["Łódź"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", ["empty"]),
        ('{"units": 2,\n"a": [[1, -2]]}', [":2:11", "a[0][1]", "negative"]),
        ('{"units": 2, "a": [[1, NaN]]}', [":1:24", "NaN"]),
        ('{"units": 2, "a": [[1, 1e999]]}', ["1e999", "out of range"]),
        ('{"units": 2, "a": [[1, 2], [3]]}', ["a[1] has 1"]),
        ('{"units": 2, "a": [[1, 2]], "b": [[1], [2]]}', ["b has 2 rows"]),
        ('{"units": 1, "a": [[1, 2]]}', ["fewer than the 2 machines"]),
        ('{"units": 2.5, "a": [[1, 2]]}', ["whole number"]),
        ('{"unit": 2, "a": [[1, 2]]}', ['did you mean "units"']),
        ('{"a": [[1, 2]]}', ["--units"]),
        ('{"units": 2, "a": [[1]], "a": [[1]]}', ["twice"]),
        ('{"units": 2, "a": [[1, 2]]', ["end of the file"]),
        ('{"units": 2, "a": [[1], [2]], "tasks": ["x", "x"]}', ["twice"]),
        ("2 2\n1\n2\n-inf\n4\n", [":4:", "negative"]),
        ("2 2\n1.0\n2.0\n3.0\n", ["3 of the 4"]),
        ("1 2\n1\n3\n5\n", [":4:", "follows"]),
        ("900000 1000\n1\n", ["header claims"]),
        ("2 2 1\n2\n0 10 1 20\n0 30 0 40\n", [":4:", "machine 0 twice"]),
        ("task,machine,a,b\np,x,1,2\nq,y,1,2\n", ['no row for task "p" on machine "y"']),
        ("task,machine,a,b\np,x,1,2\np,y,1,2\nq,x,1,2\n", [":4:", 'no row for task "q" on machine "y"']),
        ("task,machine,a,b\np,x,1,2\nq,x,1,2\nq,y,1,2\n", [":2:", 'no row for task "p" on machine "y"']),
        ("sep=5\ntask5x\np51\n", [":1:5", "digit"]),
        ("task,machine,a,b\np,x,1,2\np,x,1,2\n", [":3:", "line 2"]),
        ("task,machine,a,b\np,x,,2\n", [":2:5", "empty"]),
        ("task,machine,a,b\np,x,1,5,2\n", [":2:", "5 cells"]),
        ("task,machine,a,bb\np,x,1,2\n", ['no column "b"']),
        ("task,x\np,3 s\n", [":2:", '"3 s"']),
        ('task,x\np,"1,234"\n', [":2:", "--decimal"]),
        ("task;x;y\np;1,5;2.5\n", [":2:", "one mark"]),
        ("1,2,3\n4,5,6\n", ["header"]),
        ("task,x\np,1\nq,2\nTotal,4\n", [":4:", "sum of the others"]),
        ('task,x\np,1\n"q,2\n', [":3:", "never closed"]),
        ("task,x\nŁódź,1\n".encode("cp1250"), [":2:", "--encoding"]),
        (b"PK\x03\x04rest", ["workbook", "CSV"]),
    ],
)
def test_bad_input_names_the_place_and_the_cause(content, words):
    Path("input").write_bytes(content if isinstance(content, bytes) else content.encode())
    message = run("solve", "input", code=2).stderr
    assert all(word in message for word in ["input", *words]), message


@pytest.mark.parametrize("command", [["solve"], ["fit"], ["check", WORKSHOP]])
@pytest.mark.parametrize(("content", "cause"), [('```json\n{"a": 1}\n```', "code fence"), ("<?xml ?>", "XML")])
def test_every_reader_names_markup(command, content, cause):
    assert cause in run(*command, "-", input=content, code=2).stderr


def test_generated_csv_and_json_agree_through_standard_input():
    flags = ["--tasks", 9, "--machines", 3, "--family", "uniform"]
    models = [
        run("export", "-", "--units", 30, input=run("generate", *flags, "--format", form).stdout).stdout
        for form in ("csv", "json")
    ]
    assert models[0] == models[1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_names_survive_wherever_a_long_file_is_cut_for_decoding(encoding):
    names = [f"{'x' * (i % 150)}ü{'' if encoding == 'cp1252' else '€𝛽'}{i}" for i in range(600)]
    content = "task,x\r\n" + "".join(f"{name},1\r\n" for name in names)
    assert read_back(content.encode(encoding))[1] == names
