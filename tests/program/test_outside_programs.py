"""Any program as a method."""

import json
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from conftest import ROOT, ends_soon, read_rows, run, run_json, start, timeless_rows

STUDY = shlex.split("study --tasks 4 --machines 2 --methods lpt --out out")


def script(body):
    Path("own.sh").write_text(body)
    return "own=sh own.sh"


def test_the_example_gives_the_same_rows_on_any_threads():
    command = f"mine={shlex.quote(sys.executable)} {shlex.quote(str(ROOT / 'examples/own_program.py'))} {{instance}}"
    for threads in (1, 3):
        run(*STUDY[:-1], threads, "--instances", 3, "--command", command, "--threads", threads)
    assert timeless_rows("1") == timeless_rows("3")
    run("generate", "--tasks", 4, "--machines", 2, "--out", "first.json")
    schedule = subprocess.check_output([sys.executable, ROOT / "examples/own_program.py", "first.json"])
    checked = run_json("check", "first.json", "-", input=schedule.decode())
    assert float(read_rows("1/results.csv")[1]["makespan"]) == checked["makespan"]


def test_words_reach_the_program_as_text():
    command = script('printf "%s\\n" "$@" >> words; cat > given.json; echo 0 1 0 1')
    words = "'two words' $(touch>hacked) ; * {seed} t={time_limit}"
    run(*STUDY, "--instances", 1, "--repeats", 2, "--time-limit", 7, "--threads", 1, "--command", f"{command} {words}")
    seen = Path("words").read_text().splitlines()
    assert seen[:4] + seen[5:6] == ["two words", "$(touch>hacked)", ";", "*", "t=7"] and seen[4] != seen[10]
    assert json.loads(Path("given.json").read_text()) == json.loads(run("generate", *STUDY[1:5]).stdout)
    assert not Path("hacked").exists()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("exit 3", "status 3"),
        ("kill -SEGV $$", "signal"),
        ("sleep 600", "time"),
        ("echo 0 0 0 9", "infeasible"),
        ("yes", "bytes of output"),
        ("echo 0 0 0 0; yes >&2", ""),
        ("true", "no schedule"),
    ],
)
def test_a_fault_fails_its_row_alone(body, cause):
    run(*STUDY, "--instances", 1, "--time-limit", 0.2, "--command", script(f"echo last words >&2; {body}"), code=1)
    good, bad = read_rows("out/results.csv")
    assert (good["status"], bad["status"]) == ("feasible", "failed")
    assert cause in bad["error"] and ("last words" in bad["error"] or not cause) and len(bad["error"]) < 3000


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_child_outlives_the_study_and_none_waits_beyond_the_threads(ending):
    command = script("trap '' INT TERM; sleep 600 & echo $$ $! >> pids; wait")
    process = start(*STUDY, "--instances", 9, "--threads", 2, "--command", command)
    while not Path("pids").exists() or len(Path("pids").read_text().split()) < 4:
        time.sleep(0.01)
    time.sleep(0.2)
    process.send_signal(ending)
    process.communicate()
    pids = Path("pids").read_text().split()
    assert len(pids) == 4 and all(map(ends_soon, pids))
    assert read_rows("out/results.csv") == []


def test_a_stored_command_runs_only_from_this_calls_flags():
    command = script("touch ran; echo 0 1 0 1")
    run(*STUDY, "--instances", 2, "--command", command, "--shard", "0/2")
    Path("ran").unlink()
    run("report", "out", code=1)
    run(*STUDY, "--instances", 2, "--shard", "1/2", code=2)
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("own=no-such-program-here", "no executable"),
        ("cat", "no name"),
        ("own=cat 'open", "quote"),
        ("own=echo {time_limit}", "time limit"),
        ("exact=cat", "name of its own"),
    ],
)
def test_a_bad_command_is_refused_before_anything_runs(command, cause):
    assert cause in run(*STUDY, "--command", command, code=2).stderr
    assert not Path("out").exists()
