"""Every finding of seeded random studies, against audit.py. EVENSPAN_AUDITS=2000 runs more of them."""

import copy
import html
import json
import os
import random
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from audit import FalseFinding, audit
from audited_study import FIXED
from conftest import PROGRAM, run

METHODS = ["paper", "lpt", "greedy", "paper+split", "mct", "min-min", "search:effort=0.001", "exact:effort=0.003"]
FAMILIES = [*FIXED, "gamma", "gamma:machine_cv=1.5", "gamma:task_cv=0~2:machine_cv=0~2"]


def program(*arguments):
    done = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode in (0, 1), done.stderr


def some(draw, choices, most):
    return draw.sample(choices, draw.randint(1, most))


def random_study(draw):
    """Returns its methods. The command suits one number of tasks only, and may fail on some seeds."""
    tasks, methods = some(draw, [4, 5, 7, 12, 30], 2), some(draw, METHODS, 5)
    flags = ["--methods", ",".join(methods), "--units", ",".join(some(draw, ["2m", "13", "10m"], 2))]
    if draw.random() < 0.15:
        for j in range(draw.randint(1, 14)):
            sizes = ["--tasks", draw.choice(tasks), "--machines", draw.choice([2, 4])]
            run("generate", *sizes, "--family", draw.choice(FAMILIES), "--number", j, "--out", f"{j}.json")
            flags.append(f"{j}.json")
        flags += ["absent.json"] * (draw.random() < 0.3)
    else:
        flags += ["--tasks", ",".join(map(str, tasks)), "--machines", ",".join(some(draw, ["2", "3", "4"], 2))]
        flags += ["--seed", draw.randrange(10**6)]
        flags += draw.choice(
            [
                ["--instances", draw.choice([1, 2, 5])],
                ["--instances", draw.randint(8, 40)],
                ["--instances", draw.randint(8, 40), "--bound", "none"],
                ["--instances", draw.randint(2, 12), "--a-range", "1:3", "--b-range", "0:0", "--certify"],
                ["--instances", draw.randint(5, 20), "--time-limit", draw.choice([1e-9, 2e-5, 1e-4])],
                ["--instances", draw.randint(60, 120), "--precision", draw.choice([0.02, 0.05, 0.1])],
            ]
        )
        flags += ["--family", ",".join(some(draw, FIXED if "--a-range" in flags else FAMILIES, draw.choice([1, 2])))]
    if draw.random() < 0.4 and "--precision" not in flags:
        fails = draw.choice(["none", "*7", "*[0-4]"])
        answer = json.dumps({"assignment": [task % 2 for task in range(tasks[0])]})
        script = f"case {{seed}} in {fails}) exit 1;; esac; echo {shlex.quote(answer)}"
        flags += ["--command", f"own=sh -c {shlex.quote(script)}"]
        methods.append("own")
    flags += ["--repeats", 2] * (draw.random() < 0.3) + ["--features"] * (draw.random() < 0.3)
    program("study", *flags, "--out", "out")
    return methods


@pytest.mark.parametrize("seed", range(int(os.environ.get("EVENSPAN_AUDITS", "100"))))
def test_every_finding_follows_from_the_rows(seed):
    draw = random.Random(seed)
    methods, baseline = random_study(draw), None
    if draw.random() < 0.4:
        shown = some(draw, methods, len(methods))
        focus = draw.choice(shown)
        baseline = draw.choice([None, *(method for method in shown if method != focus)])
        flags = ["--methods", ",".join(shown), "--focus", focus, "--label", f"{focus}=Ours <new>"]
        program("report", "out", *flags, *(["--baseline", baseline] if baseline else []))
    findings = audit("out", baseline=baseline)
    sentences = re.findall(r"<li>([^<].*)</li>", Path("out/report.html").read_text())
    assert [html.unescape(sentence) for sentence in sentences] == [finding["text"] for finding in findings]


def alterations(finding):
    for name, figure in finding["figures"].items():
        yield {"figures": {**finding["figures"], name: 1.01 * figure + 0.001}}
    yield {"instances": finding["instances"] + 1}
    yield {"methods": ["mct", *finding["methods"][1:]]}
    if "verdict" in finding:
        yield {"verdict": "level" if finding["verdict"] != "level" else "beats"}
    for text in (
        re.sub(r"\d+(?=\.\d+%)", "987", finding["text"], count=1),
        finding["text"].replace(" loses to ", " beats "),
    ):
        if text != finding["text"]:
            yield {"text": text}


def test_the_audit_fails_on_a_finding_that_was_altered():
    run("study", *shlex.split("--tasks 6,9 --machines 3 --instances 12 --methods paper,lpt,exact --out out"))
    report = json.loads(Path("out/findings.json").read_text())
    assert {"gap", "versus", "best", "parts", "sources"} <= {finding["kind"] for finding in audit("out")}
    for place, finding in enumerate(report["findings"][:9]):
        for change in [*alterations(finding), None]:
            altered = copy.deepcopy(report)
            altered["findings"][place : place + 1] = [{**finding, **change}] if change else []
            with pytest.raises(FalseFinding):
                audit("out", altered)
