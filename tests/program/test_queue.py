"""The study's queue, with programs that wait for a file, so that no test rests on how long anything takes."""

import json
import os
import resource
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from conftest import PROGRAM, RECHECKED, ROOT, read_rows, run, run_json, start, stored

ANSWER = """echo '{"assignment": [0, 1, 0]}'"""
SMALL = shlex.split("study --tasks 3 --machines 2 --methods lpt --out out")
SANITIZED = "sanitize" in PROGRAM


def script(name, body):
    """A command that logs each call, and then runs the body with the instance's seed in $1."""
    Path(f"{name}.sh").write_text(f"echo $1 >> {name}.calls\n{body}\n{ANSWER}\n")
    return ["--command", f"{name}=sh {name}.sh {{seed}}"]


def calls(name):
    return Path(f"{name}.calls").read_text().split() if Path(f"{name}.calls").exists() else []


def seeds(count):
    run(*SMALL[:-1], "seeds", "--instances", count, *script("seeds", ""))
    return [row["method_seed"] for row in read_rows("seeds/results.csv") if row["method"] == "seeds"]


def until(holds):
    deadline = time.monotonic() + 100
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def gathering(count):
    """Each run waits until so many are under way at once."""
    return f"touch waits-$$; while [ $(ls waits-* | wc -l) -lt {count} ]; do sleep 0.02; done"


def test_slow_runs_far_apart_are_under_way_together():
    body = f"if grep -q '\"units\": *77' $2; then {gathering(4)}; fi"
    command = [script("m", body)[0], "m=sh m.sh {seed} {instance}"]
    run(*SMALL, "--units", "2:160", "--instances", 4, "--threads", 5, *command, timeout=100)


def test_retries_run_side_by_side():
    flags = [*SMALL, "--instances", 8, "--threads", 8]
    run(*flags, *script("m", "kill -9 $$"), code=1)
    run(*flags, *script("m", gathering(8)), timeout=100)
    assert {row["status"] for row in read_rows("out/results.csv")} <= {"feasible", "optimal"}


@pytest.mark.parametrize("grown", [False, True])
@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_a_kill_loses_only_the_run_under_way(grown, ending):
    first = seeds(40)[0]
    methods = [*script("quick", ""), *script("slow", f"while [ $1 = {first} ] && [ ! -e go ]; do sleep 0.02; done")]
    flags = [*SMALL, "--instances", 40, "--threads", 2, "--keep-schedules"]
    if grown:
        run(*flags)
    study = start(*flags, *methods)
    until(lambda: len(calls("slow")) == 40 and run_json("status", "out")["done"] == 39)
    until(lambda: "slow has run for" in run_json("status", "out")["shares"][0]["slow_run"])
    assert "instance 0 of paper 3x2" in run("status", "out").stdout and run_json("status", "out")["running"]
    study.send_signal(ending)
    study.communicate()
    assert not run_json("status", "out")["running"]
    Path("go").touch()
    run(*flags, *methods)
    assert (len(calls("quick")), len(calls("slow"))) == (40 + RECHECKED, 41 + RECHECKED)
    assert not list(Path("out").rglob(".ahead"))
    run(*("whole" if word == "out" else word for word in flags), *methods)
    assert stored("out") == stored("whole")


def limited(which, value):
    return {"preexec_fn": lambda: resource.setrlimit(which, (value, value))}


def test_more_threads_than_open_files_fail_no_run():
    run(*SMALL, "--instances", 160, "--threads", 40, *script("m", "sleep 0.05"), **limited(resource.RLIMIT_NOFILE, 160))


@pytest.mark.skipif(SANITIZED, reason="the sanitizer reserves terabytes")
def test_more_threads_than_memory_fail_no_study():
    flags = shlex.split("study --tasks 75000 --machines 100 --instances 12 --methods lpt --bound none --threads 12")
    run(*flags, "--out", "out", **limited(resource.RLIMIT_AS, 1_000_000_000))
    # A child's peak starts at its parent's, so a small process stands between.
    peak = (
        "import resource as r, subprocess as s, sys; s.run(sys.argv[1:], check=True); print(r.getrusage(-1).ru_maxrss)"
    )
    said = subprocess.check_output([sys.executable, "-c", peak, PROGRAM, *flags, "--memory", "300M", "--out", "within"])
    assert int(said.split()[-1]) < 330 * 1024 and stored("out") == stored("within")


@pytest.mark.parametrize(
    ("size", "cause"), [("100M", "needs about 117 MiB"), ("lots", "is no size"), ("0", "is no size")]
)
def test_an_instance_that_cannot_fit_is_refused_with_its_need(size, cause):
    flags = shlex.split(f"study --tasks 75000 --machines 100 --methods lpt --bound none --memory {size} --out out")
    assert cause in run(*flags, code=2).stderr and not Path("out").exists()


def test_every_timed_run_gets_the_same_cores_and_the_study_says_how_many():
    flags = shlex.split("study --tasks 300 --machines 30 --family task-correlated --methods search --time-limit 0.3")
    run(*flags, "--instances", 1, "--repeats", 3, "--threads", 2, "--out", "out")
    assert json.loads(Path("out/study.json").read_text())["cores_per_run"] == 1
    assert all(0 < float(row["cpu_seconds"]) < 1.05 * float(row["seconds"]) for row in read_rows("out/results.csv"))
    for instances in (1, 2):
        run(*flags, "--instances", instances, "--threads", 2, "--out", "wide")
        assert "2 cores for each timed run" in Path("wide/report.html").read_text()


def test_cpu_seconds_count_a_programs_work_and_not_its_sleep():
    busy = script("busy", "python3 -c 'import time\nwhile time.process_time() < 0.3: pass'")
    run(*SMALL, "--instances", 1, *busy, *script("idle", "sleep 0.5"))
    _, working, sleeping = (float(row["cpu_seconds"]) for row in read_rows("out/results.csv"))
    assert working >= 0.3 > sleeping


def test_quick_instances_with_a_bound_are_stored_in_blocks():
    run(*SMALL, "--instances", 4000)
    assert Path("out/journal.bin").stat().st_size / 40 < 400


def test_status_counts_shares_and_failures_and_writes_nothing():
    flags = [*SMALL, "--instances", 9, *script("m", "case $1 in *[0-4]) exit 1;; esac")]
    for share in (0, 2):
        subprocess.run([PROGRAM, *map(str, flags), "--shard", f"{share}/3"], capture_output=True)
    failed = sum(row["status"] == "failed" for path in Path("out").rglob("results.csv") for row in read_rows(path))
    Path("out/shares/2/.progress").unlink()  # As in a study of an earlier version.
    before = {path: path.stat().st_mtime_ns for path in Path("out").rglob("*")}
    found = run_json("status", "out")
    assert [found[key] for key in ("done", "total", "failures", "running")] == [6, 9, failed, False] and failed > 0
    assert [(share["done"], share["total"]) for share in found["shares"]] == [(3, 3), (0, 3), (3, 3)]
    assert "Share 1/3 is stopped" in run("status", "out").stdout
    assert before == {path: path.stat().st_mtime_ns for path in Path("out").rglob("*")}
    assert "no study" in run("status", "absent", code=2).stderr


def test_an_estimate_is_of_what_is_left_and_stores_nothing():
    flags = [*SMALL, "--threads", 2, *script("m", "sleep 0.1")]
    fresh = run_json(*flags, "--instances", 1000, "--estimate")
    assert not Path("out").exists() and len(calls("m")) < 100
    assert fresh["seconds"] >= 50 and fresh["cpu_seconds"] < fresh["seconds"] and fresh["memory_bytes"] > 0
    run(*flags, "--instances", 4)
    assert run_json(*flags, "--instances", 4, "--estimate")["seconds"] == 0
    quick = [*SMALL[:-1], "quick", "--instances", 20_000]
    estimate = run_json(*quick, "--estimate")["disk_bytes"]
    run(*quick)
    assert 0.8 < estimate / sum(path.stat().st_size for path in Path("quick").rglob("*")) < 1.25


@pytest.mark.parametrize("damaged", [False, True])
def test_many_threads_gather_what_one_does(damaged):
    flags = shlex.split("study --tasks 3 --machines 2,3 --methods paper --bound none --instances 6001 --keep-schedules")
    for share in (0, 1):
        run(*flags, "--shard", f"{share}/3", "--out", "out")
    if damaged:
        with open("out/shares/1/results.csv", "r+b") as rows:
            rows.seek(400_000)
            rows.write(b"#")
    subprocess.run(["cp", "-r", "out", "one"], check=True)
    for whole in (False, True):
        for folder, threads in [("out", 7), ("one", 1)]:
            run("report", folder, "--threads", threads, code=int(damaged or not whole))
            run(*flags, "--shard", "2/3", "--out", folder)
        assert stored("out") == stored("one")


def test_a_refused_report_job_cancels_the_array_on_its_own_cluster():
    Path("bin").mkdir()
    for name, body in {
        "sbatch": '[[ $* != *evenspan-report* ]] && echo "41;far"',
        "scancel": 'echo "$@" > cancelled',
    }.items():
        Path("bin", name).write_text(f"#!/bin/bash\ncat > /dev/null\n{body}\n")
        Path("bin", name).chmod(0o755)
    environment = {**os.environ, "PATH": f"{Path.cwd()}/bin:{os.environ['PATH']}", "EVENSPAN": PROGRAM}
    words = [ROOT / "tools/submit-study", "2", "out", "-M", "far", "--", *SMALL[1:-2]]
    assert subprocess.run(words, env=environment, stdin=subprocess.DEVNULL, capture_output=True).returncode == 2
    assert Path("cancelled").read_text() == "--clusters far 41\n"
