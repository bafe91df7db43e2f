"""Programs that stay alive and answer many instances, with seeded faults."""

import json
import shlex
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import RECHECKED, ROOT, ends_soon, read_rows, run, run_json, start, timeless_rows

STUDY = shlex.split("study --tasks 4 --machines 2 --out out")
ANSWER = """echo '{"assignment": [0, 1, 0, 1]}'"""


def shell(body, first=""):
    """The body sees the request in $line, and its seed in $seed."""
    loop = f'while read -r line; do\nseed=${{line##*\\"seed\\":}}; seed=${{seed%%,*}}\n{body}\ndone\n'
    Path("own.sh").write_text(f"echo $$ >> started\n{first}\n{loop}")
    return "--worker", "own=sh own.sh"


def own_rows(folder="out"):
    return [row for row in read_rows(f"{folder}/results.csv") if row["method"].startswith("own")]


def started():
    return Path("started").read_text().split()


def seed_of(number):
    run(*STUDY[:-1], "seeds", "--instances", number + 1, "--command", "own=echo 0 1 0 1")
    return own_rows("seeds")[number]["method_seed"]


def test_the_example_in_cpp_gives_the_same_rows_on_any_threads_and_shards():
    subprocess.run(["c++", ROOT / "examples/own_worker.cpp", "-o", "own"], check=True)
    flags = [
        *STUDY[:-2],
        "--methods",
        "lpt",
        "--instances",
        12,
        "--barred",
        0.2,
        "--keep-schedules",
        "--worker",
        "own=./own",
        "--out",
    ]
    run(*flags, "one", "--threads", 1)
    run(*flags, "many", "--threads", 5)
    for shard in range(3):
        run(*flags, "shared", "--shard", f"{shard}/3")
    run("report", "shared")
    assert timeless_rows("one") == timeless_rows("many") == timeless_rows("shared")
    for schedule in map(json.loads, Path("one/schedules.jsonl").read_text().splitlines()[1::2]):
        given = json.loads(run("generate", *STUDY[1:5], "--barred", 0.2, "--number", schedule["instance"]).stdout)
        times = np.nan_to_num(np.array(given["a"], float) + np.array(given["b"], float), nan=np.inf)
        assert schedule["assignment"] == times.argmin(axis=1).tolist()


def test_one_worker_answers_many_and_gets_its_settings_and_seeds():
    worker = shell(f'echo "$line" >> lines; echo "$OPENBLAS_NUM_THREADS" > blas; {ANSWER}')
    run(*STUDY, *worker, "--methods", "own:alpha=0.30:n=2:how=fast", "--instances", 3, "--repeats", 2, "--threads", 1)
    requests = [json.loads(line) for line in Path("lines").read_text().splitlines()]
    assert len(started()) == 1 and Path("blas").read_text() == "1\n"
    assert [request.pop("seed") for request in requests] == [int(row["method_seed"]) for row in own_rows()]
    first = json.loads(run("generate", *STUDY[1:5]).stdout)
    settings = {"alpha": 0.3, "n": 2, "how": "fast"}
    assert requests[0] == {"instance": first, "time_limit": None, "divisible": False, "settings": settings}


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("sleep 600 & echo $! > child; wait", "timed out"),
        ("kill -SEGV $$", "signal"),
        ("exit 3", "status 3"),
        ("exit 0", "without an answer"),
        ("""echo '{"assignment": [0, 1, 0, 9]}'; continue""", "infeasible"),
        ("""echo '{"assignment": [0, 1, 0, NaN]}'; continue""", "NaN"),
        ("""echo '{"assignment": [0, 1, 0, 1], "units": [NaN, 1]}'; continue""", "NaN"),
        ("""echo '{"failure": "no luck"}'; continue""", "no luck"),
        ("yes", "output|timed out"),
        ("yes >&2", "output|timed out"),
        ("cat /dev/zero", "output|timed out"),
    ],
)
def test_a_fault_fails_its_row_alone(fault, cause):
    worker = shell(f"if [ $seed = {seed_of(2)} ]; then echo last words >&2; {fault}; fi; {ANSWER}")
    run(*STUDY, *worker, "--instances", 6, "--timeout", 1.5, "--threads", 1, code=1)
    rows = own_rows()
    assert [row["status"] == "failed" for row in rows] == [number == 2 for number in range(6)]
    error = rows[2]["error"]
    assert any(word in error for word in cause.split("|")) and len(error) < 3000 and len(started()) == 2
    again = run(*shlex.split(error.split("; the instance: evenspan ")[1])).stdout
    assert again == run("generate", *STUDY[1:5], "--number", 2).stdout
    assert all(map(ends_soon, started() + (Path("child").read_text().split() if Path("child").exists() else [])))


@pytest.mark.parametrize(
    "body",
    [
        f"""echo hello; echo '{{"progress": 1}}'; echo '{{broken'; {ANSWER}; echo bye""",
        f"head -c 9000000 /dev/zero; echo; yes | head -c 1000000 >&2; {ANSWER}",
        f"{ANSWER}; exit 0",
    ],
)
def test_chatter_and_an_early_end_change_no_row(body):
    run(*STUDY[:-1], "plain", *shell(ANSWER), "--instances", 5)
    run(*STUDY, *shell(body, "echo starting"), "--instances", 5)
    assert timeless_rows("out") == timeless_rows("plain")


@pytest.mark.parametrize(
    ("first", "body", "cause"),
    [
        ("echo no licence >&2; exit 1", ANSWER, "no licence"),
        ("", "echo bad pointer >&2; kill -SEGV $$", "bad pointer"),
        ("", "sleep 600", "timed out"),
    ],
)
def test_a_worker_that_never_answers_stops_the_study_and_may_be_mended(first, body, cause):
    flags = [*STUDY, "--instances", 1_000_000, "--threads", 2, "--timeout", 0.2]
    assert cause in run(*flags, *shell(body, first), code=1).stderr
    assert len(started()) < 100 and not read_rows("out/results.csv")
    shell(ANSWER)
    study = start(*flags, "--worker", "own=sh ./own.sh")
    while study.poll() is None and len(read_rows("out/results.csv")) < 4:
        time.sleep(0.01)
    study.terminate()
    assert "stopped with" in study.communicate()[1] and not any(row["error"] for row in own_rows())


def test_a_worker_that_fails_only_on_the_first_cells_goes_on():
    worker = shell(f"""case $line in *'"units":99,'*) {ANSWER};; *) exit 1;; esac""")
    run(*STUDY, *worker, "--units", "2:20,99", "--instances", 1, "--threads", 1, code=1)
    assert [row["status"] != "failed" for row in own_rows()] == [False] * 19 + [True]


def test_a_worker_that_never_reads_is_ended():
    Path("own.sh").write_text(f"{ANSWER}; sleep 600")
    flags = ["--tasks", 20000, "--machines", 5, "--instances", 1, "--bound", "none", "--timeout", 0.2]
    run("study", *flags, "--worker", "own=sh own.sh", "--out", "out", code=1)
    assert "without reading" in own_rows()[0]["error"]


def test_start_up_is_not_charged_and_no_part_of_the_timeout():
    run(*STUDY, *shell(ANSWER, "sleep 2"), "--instances", 2, "--timeout", 1.5)
    assert all(float(row["seconds"]) < 1.5 for row in own_rows())


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_the_study(ending):
    study = start(*STUDY, *shell("sleep 600 & echo $! >> started; wait", "trap '' INT TERM HUP"), "--threads", 2)
    while not Path("started").exists() or len(started()) < 4:
        time.sleep(0.01)
    study.send_signal(ending)
    study.communicate()
    assert all(map(ends_soon, started()))


def test_a_timeout_may_be_added_and_a_time_limit_is_named():
    worker = shell(ANSWER)
    run(*STUDY, *worker, "--instances", 2)
    run(*STUDY, *worker, "--instances", 4, "--timeout", 5)
    assert "its time_limit is null, not 5" in run(*STUDY, *worker, "--instances", 4, "--time-limit", 5, code=2).stderr


@pytest.mark.parametrize("flags", [[], ["--shard", "0/2"]])
def test_a_changed_method_does_not_pass_as_the_old_one(flags):
    methods = ["--methods", "own:x=1,own:x=2+split"]
    run(*STUDY, *shell(ANSWER), *methods, "--instances", 10, *flags)
    before = {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}
    worker = shell(ANSWER.replace("0, 1, 0, 1", "0, 0, 0, 1"))
    flags = [flag.replace("0/", "1/") for flag in flags]
    for instances in (10, 20):
        assert "--redo own " in run(*STUDY, *worker, *methods, "--instances", instances, *flags, code=2).stderr
    assert all(path.read_bytes() == content for path, content in before.items())
    run(*STUDY, *worker, *methods, "--instances", 20, "--redo", "own", *flags)
    first, second = json.loads(Path("out/study.json").read_text())["own_methods"]
    assert first["source_hash"] != second["source_hash"]


def test_a_change_outside_its_source_is_seen_too():
    Path("answer").write_text('{"assignment": [0, 1, 0, 1]}\n')
    worker = shell("echo >> calls; cat answer")
    run(*STUDY, *worker, "--instances", 10)
    assert not run(*STUDY, *worker, "--instances", 12).stderr
    assert len(Path("calls").read_text()) == 12 + RECHECKED
    Path("answer").write_text('{"assignment": [1, 1, 0, 1]}\n')
    assert "has changed" in run(*STUDY, *worker, "--instances", 14, code=2).stderr


def test_a_method_that_does_not_repeat_itself_gets_one_warning():
    worker = shell(
        """echo >> calls; n=$(wc -l < calls); echo "{\\"assignment\\": [0, 1, 0, 1], \\"units\\": [$n, 1]}" """
    )
    warnings = [run(*STUDY, *worker, "--units", 99, "--instances", count).stderr for count in (3, 6, 9)]
    assert [text.count("does not repeat itself") for text in warnings] == [0, 1, 0] and len(own_rows()) == 9


def test_an_edit_while_the_study_runs_stops_it():
    worker = shell(f"if [ $seed = {seed_of(2)} ]; then echo '# new' >> own.sh; exit 1; fi; {ANSWER}")
    assert "changed while the study ran" in run(*STUDY, *worker, "--instances", 6, "--threads", 1, code=1).stderr
    assert len(own_rows()) == 2


def test_worst_takes_a_worker():
    found = run_json("worst", *shell(ANSWER), "--tasks", 4, "--machines", 2, "--effort", 0.005, "--out", "worst.json")
    assert found["ratio"] > 2 and found["schedule"]["assignment"] == [0, 1, 0, 1]


def test_a_worker_can_ask_for_the_relaxation():
    worker = shell(f"""echo '{{"ask": "relaxation"}}'; read -r answer; echo "$answer" > got; {ANSWER}""")
    run(*STUDY, *worker, "--instances", 1)
    run("generate", *STUDY[1:5], "--out", "first.json")
    got = json.loads(Path("got").read_text())
    assert got == run_json("relax", "first.json") and got["continuous_bound"] == float(
        own_rows()[0]["continuous_bound"]
    )
