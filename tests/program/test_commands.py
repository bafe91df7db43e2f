import json
import re
import signal
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import ROOT, WORKSHOP, read_rows, run, run_json, start
from scipy import optimize

COMMANDS = ["solve", "ladder", "study", "report", "generate", "features", "check", "fit", "export"]


def test_every_help_has_an_example_that_runs():
    Path("examples").symlink_to(ROOT / "examples")
    for command in COMMANDS:
        example = run(command, "--help").stdout.split("Example:")[1].split()
        assert example[:2] == ["evenspan", command]
        run(*example[1:], *(["--instances", 1, "--effort", 0.01] if command == "study" else []))


@pytest.mark.parametrize(
    "flags",
    [
        "--threads -1",
        "--threads 0",
        "--seed -1",
        "--meth paper",
        "--method best",
        "--betas 1",
        "--betas 5:3",
        "--effort 0",
        "--time-limit nan",
        "--gap -1",
        "--units 2",
        "--units 3,4",
        "--units 1e13",
        "--bound some",
        "--seed 1 --seed 2",
        "extra",
        "--units",
    ],
)
def test_bad_flags_get_exit_2(flags):
    done = run("solve", WORKSHOP, *flags.split(), code=2)
    assert done.stderr.startswith("evenspan: ") and not done.stdout


@pytest.mark.parametrize(
    ("isa", "flags", "threads"), [("avx2", "avx2", 64), ("avx512", "avx512f avx512dq avx512vl avx512bw", 1)]
)
def test_results_do_not_depend_on_the_instruction_set_or_threads(isa, flags, threads):
    if not set(flags.split()) <= set(Path("/proc/cpuinfo").read_text().split()):
        pytest.skip(f"this CPU has no {isa}")
    run("generate", "--tasks", 300, "--machines", 7, "--family", "uniform", "--out", "in.json")
    results = [
        {**run_json("solve", "in.json", "--effort", 0.1, "--threads", count, env={"EVENSPAN_ISA": name}), "seconds": 0}
        for name, count in [("baseline", 2), (isa, threads)]
    ]
    for result in results:
        result["statistics"] = {key: value for key, value in result["statistics"].items() if "seconds" not in key}
    assert results[0] == results[1]


def test_statistics_count_the_work():
    run("generate", "--tasks", 40, "--machines", 5, "--family", "task-correlated", "--out", "in.json")
    result = run_json("solve", "in.json", "--effort", 0.3)
    counts = result["statistics"]
    assert counts["pricing_rounds"] > counts["nodes"] > 0
    tactics = [key.removesuffix("_attempts") for key in counts if key.endswith("_attempts")]
    assert set(tactics) == {"reheat", "beam", "neighbourhoods", "quench"}
    assert all(counts[f"{name}_gains"] <= counts[f"{name}_attempts"] for name in tactics)
    assert 0 < sum(value for key, value in counts.items() if key.startswith("seconds_")) <= result["seconds"]
    assert re.search(rf"nodes +{counts['nodes']}\n", run("solve", "in.json", "--effort", 0.3, "--verbose").stdout)
    assert "nodes" not in run_json("solve", "in.json", "--method", "search", "--bound", "none")["statistics"]


def test_binding_openmp_threads_does_not_shrink_the_pool():
    for folder, env in [("free", {}), ("bound", {"OMP_PROC_BIND": "true"})]:
        run("study", "--tasks", 5, "--machines", 2, "--methods", "lpt", "--out", folder, env=env)
    assert Path("free/study.json").read_text() == Path("bound/study.json").read_text()


def test_an_interrupt_prints_the_best_so_far():
    run("generate", "--tasks", 200, "--machines", 20, "--family", "uniform", "--out", "in.json")
    process = start("solve", "in.json", "--time-limit", 600, "--json")
    while not int(re.search(r"SigCgt:\s*(\w+)", Path(f"/proc/{process.pid}/status").read_text())[1], 16) & 2:
        time.sleep(0.05)
    process.send_signal(signal.SIGINT)
    Path("out.json").write_text(process.communicate()[0])
    assert process.returncode == 130
    assert json.loads(Path("out.json").read_text())["stopped_by"] == "interrupt"
    assert run_json("check", "in.json", "out.json", "--bound", "none")["feasible"]


@pytest.mark.parametrize("variant", [[], ["--divisible"]])
@pytest.mark.parametrize("name", ["schedule.json", "schedule.csv"])
def test_a_schedule_and_its_certificate_check_out(name, variant):
    solved = run_json("solve", WORKSHOP, "--out", name, "--certificate", "proof.json", *variant)
    checked = run_json("check", WORKSHOP, name, "--certificate", "proof.json")
    assert (checked["makespan"], checked["certificate"]) == (solved["makespan"], "verified")
    assert run_json("solve", WORKSHOP, "--method", "lpt", "--start", name, *variant)["makespan"] == solved["makespan"]
    proof = json.loads(Path("proof.json").read_text())
    Path("proof.json").write_text(json.dumps({**proof, "target": solved["makespan"] * 1.01}))
    assert run_json("check", WORKSHOP, name, "--certificate", "proof.json", code=1)["certificate"] == "rejected"


def test_check_takes_names_or_indices_and_lists_every_violation():
    by_name = run_json("check", WORKSHOP, ROOT / "examples/workshop-schedule.csv")
    assert by_name == run_json("check", WORKSHOP, "-", input="[0, 1, 2, 0, 2, 1, 1, 0]")
    assert by_name["makespan"] == by_name["best_split_makespan"] > by_name["lower_bound"]
    bad = "task,machine,units\ncut,north,20\ncut,east,1\nsaw,north,3\nweld,south,0.5\n"
    violations = " | ".join(run_json("check", WORKSHOP, "-", input=bad, code=1)["violations"])
    for words in [
        'no machine "east"',
        "cut is listed twice",
        'no task "saw"',
        "pack is on no machine",
        "3 units here",
        "0.5 units",
    ]:
        assert words in violations
    assert "limit" in run("check", WORKSHOP, "-", input='{"note":' + "[" * 999, code=2).stderr


def test_a_failed_write_is_an_error():
    assert "No space" in run("generate", "--tasks", 3, "--machines", 2, "--out", "/dev/full", code=1).stderr
    assert "missing/out.json" in run("solve", WORKSHOP, "--out", "missing/out.json", code=1).stderr


def test_names_stay_text_in_pages_and_csv():
    names = ["<script>alert(1)</script>", "=1+1", 'a,"b"']
    Path("in.json").write_text(json.dumps({"units": 4, "a": np.eye(3).tolist(), "tasks": names, "machines": names}))
    run("solve", "in.json", "--html", "gantt.html", "--out", "schedule.csv")
    page = Path("gantt.html").read_text()
    assert "<script" not in page
    assert "=1+1" in ElementTree.fromstring(page[page.index("<svg") : page.index("</svg>") + 6]).itertext()
    assert read_rows("schedule.csv")[1]["task"] == "'=1+1"
    assert run_json("check", "in.json", "schedule.csv")["makespan"] == 0


def test_fit_matches_scipy_and_solve_warns_outside_the_range():
    random = np.random.default_rng(1)
    units = np.array([2, 2, 4, 8])
    times = np.sort(random.uniform(1, 9, (20, 2, 4)))  # Rising, and for half the pairs falling.
    times = np.where(random.choice([0, 1], (20, 2, 1)), times, times[..., ::-1] + 50 / units**2)
    rows = [f"t{i},m{k},{units[j]},{times[i, k, j]}" for i, k, j in np.ndindex(times.shape)] + [
        "once,m0,4,7",
        "once,m1,4,7",
    ]
    Path("timings.csv").write_text("\n".join(["target,machine,units,time", *rows]))
    assert "--task-column" in run("fit", "timings.csv").stderr
    report = run_json("fit", "timings.csv", "--task-column", "target", "--out", "in.json")
    fitted = json.loads(Path("in.json").read_text())
    for i, k in np.ndindex(20, 2):
        expected = optimize.nnls(np.column_stack([np.ones(4), 1 / units]), times[i, k])[0]
        assert [fitted["a"][i][k], fitted["b"][i][k]] == pytest.approx(expected, abs=1e-9)
    assert report["constrained_pairs"] > 0
    assert [pair["task"] for pair in report["single_count_pairs"]] == ["once", "once"]
    assert "outside the measured range 2 to 8" in run("solve", "in.json", "--units", 40, "--method", "greedy").stderr
