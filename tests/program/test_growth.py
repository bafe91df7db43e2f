"""Adding methods to a stored study, and redoing them."""

import random
import shlex
import shutil
import signal
import time
from pathlib import Path

import pytest
from conftest import ROOT, read_rows, run, start, stored, wait_for_growth

GRID = shlex.split("study --tasks 8,12 --machines 2:3 --instances 3 --effort 0.01 --keep-schedules --repeats 2")


def rows_of(folder, *methods):
    return [row for row in read_rows(f"{folder}/results.csv") if row["method"] in methods]


@pytest.mark.parametrize(
    ("stages", "flags"),
    [
        (["lpt", "lpt,greedy", "paper,lpt,search,greedy"], ""),
        (["paper,lpt", "paper,exact,lpt"], ""),
        (["paper", "paper,exact"], "--bound none"),
        (["exact", "mct,exact,search"], "--certify"),
        (["lpt", "lpt,search", "lpt,search,exact"], "--bound full --divisible"),
        (["lpt", "lpt,search"], "--gap 0.05"),
    ],
)
def test_a_grown_study_has_the_rows_of_one_that_began_so(stages, flags):
    seconds = []
    for methods in stages:
        run(*GRID, *flags.split(), "--methods", methods, "--out", "out")
        seconds.append([row["seconds"] for row in rows_of("out", *stages[0].split(","))])
    run(*GRID, *flags.split(), "--methods", stages[-1], "--out", "whole")
    assert stored("out") == stored("whole")
    assert seconds[0] == seconds[-1], "a stored method was run again"
    run("report", "out")


def test_shares_grow_one_by_one_and_with_more_instances():
    for shard in range(3):
        run(*GRID, "--methods", "lpt,search", "--shard", f"{shard}/3", "--out", "out")
    run("report", "out")
    before = read_rows("out/results.csv")
    grown = [*shlex.split(shlex.join(GRID).replace("instances 3", "instances 4")), "--methods", "paper,lpt,search"]
    shutil.rmtree("out/shares/1")
    run(*grown, "--shard", "0/3", "--out", "out")
    assert "partial" in run("report", "out", code=1).stderr
    assert all(row in read_rows("out/results.csv") for row in before)
    for shard in (1, 2):
        run(*grown, "--shard", f"{shard}/3", "--out", "out")
    run("report", "out")
    run(*grown, "--out", "whole")
    assert stored("out") == stored("whole")
    assert rows_of("out", "lpt", "search")[: len(before)] == before


def test_kills_while_it_grows_lose_nothing():
    flags = shlex.split("study --tasks 300,400 --machines 20 --bound none --instances 500 --out out --threads 3")
    run(*flags, "--methods", "paper,lpt")
    before, moments, killed = read_rows("out/results.csv"), random.Random(1), 0
    draft = Path("out/.growing/results.csv")
    for turn in range(8):
        size = draft.stat().st_size if draft.exists() else 0
        process = start(*flags, "--methods", "paper,min-min,lpt")
        if turn % 4 != 0:
            wait_for_growth(process, draft, size)
        time.sleep(moments.uniform(0, 0.004))
        process.send_signal(signal.SIGINT if turn == 2 else signal.SIGKILL)
        process.communicate()
        killed += process.returncode != 0
    run(*flags, "--methods", "paper,min-min,lpt")
    assert killed > 4 and rows_of("out", "paper", "lpt") == before
    run(*("whole" if word == "out" else word for word in flags), "--methods", "paper,min-min,lpt")
    assert stored("out") == stored("whole")


def test_a_released_study_grows_and_keeps_its_bounds():
    shutil.copytree(ROOT / "tests/data/release-1.0/finished", "out")
    before = read_rows("out/results.csv")
    flags = "study --tasks 6,9 --machines 2 --effort 0.01 --instances 2 --methods paper,lpt,search,exact,greedy"
    assert "stored bounds are kept" in run(*flags.split(), "--out", "out").stderr
    assert rows_of("out", "paper", "lpt", "search", "exact") == before
    assert [row["continuous_bound"] for row in rows_of("out", "greedy")] == [
        row["continuous_bound"] for row in before[::4]
    ]


def test_a_method_is_redone_by_name_and_none_is_dropped():
    flags = shlex.split("study --tasks 2 --machines 2 --instances 2 --methods lpt --out out --command")
    Path("answer").write_text("0 0")
    run(*flags, "own=cat answer")
    first = read_rows("out/results.csv")
    Path("answer").write_text("0 1")
    run(*flags, "own=cat answer")
    assert "--redo" in run(*flags, "own=cat ./answer", code=2).stderr
    assert "own" in run(*flags[:-1], code=2).stderr
    assert read_rows("out/results.csv") == first
    run(*flags, "own=cat ./answer", "--redo", "own")
    run(*("whole" if word == "out" else word for word in flags), "own=cat answer")
    assert stored("out") == stored("whole") and read_rows("out/results.csv")[1::2] != first[1::2]
    assert rows_of("out", "lpt") == first[::2]
