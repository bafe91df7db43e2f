"""Redoing, restoring and retrying lose no good row, mix no editions, and come to an end."""

import json
import os
import resource
import shlex
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from conftest import PROGRAM, RECHECKED, WORKSHOP, ends_soon, read_rows, run, run_json, start, timeless_rows

STUDY = shlex.split("study --tasks 4 --machines 2 --methods lpt --out out")
OWN = [*STUDY, "--instances", 4, "--command", "m=cat ans"]
REDO = [*OWN, "--redo", "m"]


def answer(text):
    Path("ans").write_text(text)


def shares(command, *order):
    for shard in order:
        run(*command, "--shard", f"{shard}/2")


def assert_whole_and_current():
    run("report", "out")
    shutil.rmtree("fresh", ignore_errors=True)
    run(*("fresh" if word == "out" else word for word in OWN))
    assert timeless_rows("out") == timeless_rows("fresh")


def calls():
    return len(Path("calls").read_text().split()) if Path("calls").exists() else 0


def stop_after(count, *flags):
    """Runs a study whose program hangs from this call on, and stops it there."""
    Path("limit").write_text(str(calls() + count))
    process = start(*flags, "--threads", 1)
    while calls() < int(Path("limit").read_text()):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.005)
    process.kill()
    process.communicate()
    Path("limit").write_text("999")


@pytest.fixture
def counted():
    Path("limit").write_text("999")
    Path("own.sh").write_text('echo x >> calls; [ "$(wc -l < calls)" -lt "$(cat limit)" ] || sleep 600; echo 0 1 0 1')
    return ["--command", "m=sh own.sh"]


def test_what_a_redo_replaces_is_set_aside():
    answer("0 1 0 1")
    run(*OWN)
    before = Path("out/results.csv").read_bytes()
    answer("0 0 0 1")
    assert "out/set-aside-1" in run(*REDO).stderr
    assert Path("out/set-aside-1/results.csv").read_bytes() == before != Path("out/results.csv").read_bytes()
    assert_whole_and_current()


def test_a_redo_that_only_fails_replaces_nothing():
    answer("0 1 0 1")
    run(*OWN)
    before = Path("out/results.csv").read_bytes()
    Path("ans").unlink()
    assert "none of its rows was replaced" in run(*REDO, code=1).stderr
    run(*OWN)
    assert Path("out/results.csv").read_bytes() == before


def test_a_restore_is_whole_or_absent():
    flags = [*STUDY, "--instances", 3000, "--bound", "none"]
    shares(flags, 0, 1)
    run("report", "out")
    before = Path("out/results.csv").read_bytes()
    shutil.rmtree("out/shares")
    run(*flags, "--shard", "0/2", code=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (150_000,) * 2))
    shares(flags, 0, 1)
    run("report", "out")
    assert Path("out/results.csv").read_bytes() == before


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
@pytest.mark.parametrize("changes", [False, True])
def test_a_redo_of_all_shares_ends_whole_after_one_of_a_single_share(order, changes):
    answer("0 1 0 1")
    shares(OWN, 0, 1)
    run("report", "out")
    answer("0 0 0 1")
    shares(REDO, 0)
    assert "unfinished" in run("report", "out", code=1).stderr
    answer("1 1 0 1" if changes else "0 0 0 1")
    for _ in range(2):
        shares(REDO, *order)
        assert_whole_and_current()


def test_shares_that_redid_different_programs_do_not_pass_as_one():
    answer("0 1 0 1")
    shares(OWN, 0, 1)
    for shard, text in enumerate(["0 0 0 1", "1 1 0 1"]):
        answer(text)
        shares(REDO, shard)
    assert "unfinished" in run("report", "out", code=1).stderr
    shares(OWN, 0, 1)
    assert_whole_and_current()


def test_a_program_that_never_repeats_itself_still_ends_whole():
    Path("own.sh").write_text(
        'echo x >> calls; echo "{\\"assignment\\": [0,1,0,1], \\"units\\": [1, 1.$(wc -l < calls)1]}"'
    )
    flags = [*STUDY, "--instances", 4, "--divisible", "--command", "m=sh own.sh"]
    shares(flags, 0, 1)
    shares([*flags, "--redo", "m"], 0, 1, 0)
    assert run_json("report", "out")["done"] == 4


def test_a_failure_of_the_surroundings_is_tried_again():
    answer("0 1 0 1")
    assert "tries it again" in run(*OWN, env={"TMPDIR": "/none"}, code=1).stderr
    kept = read_rows("out/results.csv")[::2]
    run(*OWN)
    assert read_rows("out/results.csv")[::2] == kept
    assert_whole_and_current()


def test_a_programs_own_failure_stays_and_names_redo():
    assert "--redo" in run(*OWN, code=1).stderr
    answer("0 1 0 1")
    run(*OWN, code=1)
    run(*REDO)
    assert_whole_and_current()


def test_a_redo_that_also_extends_resumes(counted):
    run(*STUDY, "--instances", 10, *counted)
    flags = [*STUDY, "--instances", 20, *counted, "--redo", "m"]
    stop_after(17, *flags)
    before = calls()
    run(*flags)
    assert calls() - before <= 6  # One to see that it is the same program, and the five that were left.


def test_a_second_growth_keeps_the_work_of_an_unfinished_one(counted):
    run(*STUDY, "--instances", 10)
    stop_after(8, *STUDY, "--instances", 10, *counted)
    run(*("lpt,greedy" if word == "lpt" else word for word in STUDY), "--instances", 10, *counted)
    assert calls() == 8 + RECHECKED + 3
    assert [row["method"] for row in read_rows("out/results.csv")] == ["lpt", "greedy", "m"] * 10
    assert not list(Path("out").glob(".growing*"))


def test_a_repaired_file_is_tried_again():
    Path("cut.json").write_text(WORKSHOP.read_text()[:40])
    flags = ["study", "cut.json", WORKSHOP, "--methods", "lpt", "--out", "out"]
    run(*flags, code=1)
    shutil.copy(WORKSHOP, "cut.json")
    run(*flags)
    first, second = read_rows("out/results.csv")
    assert first["makespan"] == second["makespan"] != ""


def test_threads_are_recorded_where_they_change_the_rows():
    flags = [*STUDY, "--time-limit", 5, "--instances"]
    assert "share" in run(*flags, 2, "--threads", 2 * os.cpu_count()).stderr
    assert "on 1 thread," in run(*flags, 3, "--threads", 1).stderr
    later = json.loads(Path("out/study.json").read_text())["continued_by"]
    assert [(part["first"], part["end"], part["threads"]) for part in later] == [(2, 3, 1)]


def test_no_table_or_plot_outlives_its_rows():
    flags = shlex.split(
        "study --preset paper --tasks 4,30 --machines 2,4 --units 10m,20m --family paper,uniform --trace"
    )
    flags += ["--instances", 2, "--effort", 0.001, "--out", "out"]
    run(*flags)
    Path("out/tables/mine.csv").touch()
    assert "cannot write" in run(*flags, "--redo", "lpt", code=1, preexec_fn=small_files).stderr
    assert [path.name for part in ("plots", "tables") for path in Path("out", part).iterdir()] == ["mine.csv"]
    assert not Path("out/report.html").exists()


def small_files():
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))


def test_each_row_has_the_seed_that_its_program_got():
    Path("own.sh").write_text('echo "$1" >> seeds; echo 0 1 0 1')
    run(*STUDY, "--instances", 2, "--repeats", 2, "--threads", 1, "--command", "m=sh own.sh {seed}")
    assert [row["method_seed"] for row in read_rows("out/results.csv") if row["method"] == "m"] == Path(
        "seeds"
    ).read_text().split()


def test_an_ignored_sigchld_hides_no_exit_status():
    flags = [*STUDY, "--instances", 1, "--command", "m=sh -c 'echo 0 1 0 1; exit 3'"]
    run(*flags, code=1, preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN))
    assert "status 3" in read_rows("out/results.csv")[1]["error"]


def test_sighup_leaves_no_temporary_file_and_no_child_in_a_group_of_its_own():
    Path("temporary").mkdir()
    Path("own.sh").write_text("set -m; sleep 600 & echo $! > pid; wait")
    with subprocess.Popen(
        [PROGRAM, *STUDY, "--instances", "1", "--command", "m=bash own.sh {instance}"],
        env={**os.environ, "TMPDIR": "temporary"},
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    ) as process:
        while not Path("pid").exists() or not Path("pid").read_text().strip():
            time.sleep(0.01)
        process.send_signal(signal.SIGHUP)
    assert process.returncode == 128 + signal.SIGHUP and not list(Path("temporary").iterdir())
    assert ends_soon(Path("pid").read_text().strip())
