import hashlib
import json
import os
import random
import resource
import shutil
import signal
import time
from pathlib import Path

import pytest
from conftest import ROOT, WORKSHOP, read_rows, run, run_json, start, stored, timeless_rows, wait_for_growth

GRID = [
    "study",
    "--tasks",
    "8,12",
    "--machines",
    "2:3",
    "--methods",
    "paper,lpt,search",
    "--effort",
    0.01,
    "--keep-schedules",
]
QUICK = ["study", "--tasks", "300,400", "--machines", 20, "--methods", "paper,lpt", "--bound", "none"]
KILLS = int(os.environ.get("EVENSPAN_KILLS", "8"))


def test_a_row_gives_its_instance_and_result_back():
    run(
        *GRID,
        "--family",
        "paper,identical",
        "--units",
        "7,10m",
        "--instances",
        3,
        "--repeats",
        2,
        "--seed",
        9,
        "--out",
        "out",
    )
    rows = read_rows("out/results.csv")
    assert len(rows) == 16 * 3 * 4
    for row in rows[-4:]:
        flags = [word for name in ("tasks", "machines", "units", "family", "seed") for word in (f"--{name}", row[name])]
        instance = run("generate", *flags, "--number", row["instance"]).stdout
        result = run_json(
            "solve",
            "-",
            "--method",
            row["method"],
            "--effort",
            0.01,
            "--bound",
            "continuous",
            "--seed",
            9 + int(row["repeat"]),
            input=instance,
        )
        assert (result["makespan"], result["gap"]) == (float(row["makespan"]), float(row["gap"]))


def test_results_change_only_with_their_revision():
    """If this fails on purpose, raise kResultsRevision and record the new digest."""
    run(
        "study",
        "--preset",
        "paper",
        "--tasks",
        30,
        "--machines",
        "4,10",
        "--instances",
        2,
        "--effort",
        0.1,
        "--out",
        "out",
    )
    rows = [{key: row[key] for key in row if key != "split"} for row in timeless_rows("out")]
    digest = hashlib.sha256(json.dumps(rows).encode()).hexdigest()[:16]
    assert (json.loads(Path("out/study.json").read_text())["results_revision"], digest) == (13, "a229b9dd2cd2a170")


def test_a_stored_study_of_every_format_version_opens():
    for folder in (ROOT / "tests/data").glob("study-v*"):
        shutil.copytree(folder, folder.name)
        assert run_json("report", folder.name)["done"] == 2
    assert Path("study-v1/report.html").exists()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"units": ["34:8403890,625m"]}, "more than 1000000 values"),
        ({"units": ["2:999999"] * 500}, "more than 1000000 values"),
        ({"units": [",".join(["2:999999"] * 500)]}, "more than 1000000 values"),
        (
            {
                "repeats": 100_000,
                **{key: [f"m{j}" for j in range(5000)] for key in ("custom_methods", "randomised_custom_methods")},
            },
            "1000000 runs",
        ),
        ({"tasks": [2**32 + 1]}, "at most 2147483647"),
    ],
)
def test_a_plan_past_the_limits_is_refused_in_little_memory(changes, words):
    shutil.copytree(ROOT / "tests/data/study-v1", "out")
    manifest = json.loads(Path("out/study.json").read_text())
    Path("out/study.json").write_text(json.dumps({**manifest, "plan": {**manifest["plan"], **changes}}))
    process = start("report", "out")
    assert words in process.stderr.read()
    _, status, usage = os.wait4(process.pid, 0)
    assert os.waitstatus_to_exitcode(status) == 2 and usage.ru_maxrss < 500_000


def test_kills_at_random_moments_lose_nothing():
    moments = random.Random(1)
    flags = [*QUICK, "--instances", 800 * KILLS]
    run(*flags, "--out", "whole", "--threads", 1)
    path, killed = Path("out/results.csv"), 0
    for turn in range(KILLS):
        size = path.stat().st_size if path.exists() else 0
        process = start(*flags, "--out", "out", "--threads", 3)
        if turn % 4 != 0:
            wait_for_growth(process, path, size)
        time.sleep(moments.uniform(0, 0.004))
        process.send_signal({2: signal.SIGTERM, 5: signal.SIGINT}.get(turn, signal.SIGKILL))
        process.communicate()
        killed += process.returncode in (-9, 130, 143)
    assert killed > KILLS / 2
    run(*flags, "--out", "out")
    assert stored("out") == stored("whole")


@pytest.mark.parametrize("name", ["results.csv", "journal.bin", "ladder.bin", "schedules.jsonl"])
def test_a_torn_record_is_redone_and_the_rest_is_kept(name):
    run(*GRID, "--instances", 3, "--out", "out")
    journal = Path("out/journal.bin").read_bytes()
    before_last = 3 * int.from_bytes(journal[-80:-72], "little")  # The rows of all blocks but the last.
    expected, first_rows = stored("out"), read_rows("out/results.csv")[:before_last]
    Path("out", name).write_bytes(Path("out", name).read_bytes()[:-5] + b"\0\0")
    assert "partial" in run("report", "out", code=1).stderr
    run(*GRID, "--instances", 3, "--out", "out")
    assert stored("out") == expected
    assert read_rows("out/results.csv")[:before_last] == first_rows != []


def test_a_full_disk_fails_and_resumes():
    flags = [*QUICK, "--instances", 500]
    failed = run(
        *flags, "--out", "out", code=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (70_000, 70_000))
    )
    assert "results.csv: cannot write" in failed.stderr
    run(*flags, "--out", "out")
    run(*flags, "--out", "whole")
    assert stored("out") == stored("whole")


def test_shares_and_extensions_give_the_rows_of_one_run():
    run(*GRID, "--instances", 5, "--out", "whole")
    for instances in (2, 5):
        run(*GRID, "--instances", instances, "--out", "grown")
    run(*GRID, "--instances", 2, "--out", "out", "--shard", "0/3")
    run(
        *GRID,
        "--instances",
        5,
        "--out",
        "out",
        "--shard",
        "auto",
        env={"OMPI_COMM_WORLD_RANK": "2", "OMPI_COMM_WORLD_SIZE": "3"},
    )
    notes = run("report", "out", code=1).stderr
    assert "share 0/3 is unfinished" in notes and "share 1/3 is missing" in notes
    assert "partial" in Path("out/report.html").read_text()
    for shard in (0, 1):
        run(*GRID, "--instances", 5, "--out", "out", "--shard", f"{shard}/3")
    run("report", "out")
    assert stored("out") == stored("grown") == stored("whole")
    run(*GRID, "--out", "batch", "--shard", "auto", env={"SLURM_PROCID": "0", "SLURM_NTASKS": "4"}, code=2)


def test_another_plan_or_process_is_refused():
    run(*GRID, "--instances", 2, "--out", "out")
    before = Path("out/results.csv").read_bytes()
    for flags, words in [
        (["--instances", 2, "--seed", 2], "seed"),
        (["--instances", 1], "instances"),
        (["--shard", "0/2"], "shards"),
    ]:
        assert words in run(*GRID, *flags, "--out", "out", code=2).stderr
    Path("out/study.json").unlink()
    assert "no study.json" in run(*GRID, "--out", "out", code=2).stderr
    assert Path("out/results.csv").read_bytes() == before

    flags = ["study", "--tasks", 99, "--machines", 9, "--family", "identical", "--time-limit", 600, "--out", "busy"]
    process = start(*flags)
    try:
        wait_for_growth(process, Path("busy/results.csv"), 0)
        assert "another process" in run(*flags, code=2).stderr
    finally:
        process.terminate()
        process.communicate()
    assert process.returncode == 143 and read_rows("busy/results.csv") == []


def test_a_bad_file_fails_alone_and_a_changed_one_is_refused():
    shutil.copy(WORKSHOP, "=<b>_$.json")
    Path("bad.json").write_text("{")
    flags = ["study", "bad.json", "=<b>_$.json", "absent.json", "--methods", "lpt,exact", "--out", "out"]
    assert "bad.json:1:2" in run(*flags, code=1).stderr
    rows = read_rows("out/results.csv")
    assert [row["status"] for row in rows] == ["failed", "failed", "feasible", "optimal", "failed", "failed"]
    assert rows[2]["instance"] == "'=<b>_$.json" and rows[2]["gap_to_optimum"] == rows[2]["gap"]
    assert "<b>" not in Path("out/report.html").read_text()
    assert r"\textless{}b\textgreater{}\_\$" in Path("out/tables/worst.tex").read_text()
    Path("=<b>_$.json").write_text("{")
    assert "$.json has changed" in run(*flags, code=2).stderr


def test_flags_override_the_config_and_the_preset():
    Path("plan").write_text(
        "preset = paper\nmethods = paper,lpt  # quick\ninstances = 9\ndivisible = false\nbound = none\n"
    )
    printed = run("study", "--config", "plan", "--instances", 2, "--out", "out")
    assert len(read_rows("out/results.csv")) == 80
    assert "53.0% wins" in printed.stdout.replace("\n", " ") and printed.stderr == ""
    Path("plan").write_text("\ninstanses = 9\n")
    assert "plan:2" in run("study", "--config", "plan", "--out", "out", code=2).stderr
