import csv
import json
import os
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("EVENSPAN", str(ROOT / "build/release/evenspan"))
RECHECKED = 4  # The stored runs of an own method that are tried again before its study goes on.
WORKSHOP = ROOT / "examples/workshop.json"


def run(*arguments, code=0, env=None, **options):
    done = subprocess.run(
        [PROGRAM, *map(str, arguments)], capture_output=True, text=True, env={**os.environ, **(env or {})}, **options
    )
    assert done.returncode == code, done.stderr
    return done


def start(*arguments):
    return subprocess.Popen([PROGRAM, *map(str, arguments)], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def failing(call):
    """The environment in which this system call fails; see failing_calls.cpp."""
    library = str(Path(PROGRAM).with_name("libfailing_calls.so"))
    return {"LD_PRELOAD": library, "FAILING_CALL": call, "ASAN_OPTIONS": "verify_asan_link_order=0"}


def run_json(*arguments, **options):
    return json.loads(run(*arguments, "--json", **options).stdout)


def read_rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def timeless_rows(folder):
    rows = read_rows(Path(folder) / "results.csv")
    return [{key: row[key] for key in row if key != "cpu_seconds"} | {"seconds": None} for row in rows]


def stored(folder):
    return [
        timeless_rows(folder),
        *(path.read_bytes() for name in ("ladder.bin", "schedules.jsonl") for path in Path(folder).glob(name)),
    ]


def wait_for_growth(process, path, size):
    while process.poll() is None and (not path.exists() or path.stat().st_size <= size):
        time.sleep(0.001)


def ends_soon(pid):
    for _ in range(500):
        try:
            if Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[0] == "Z":
                return True
        except (FileNotFoundError, ProcessLookupError):
            return True
        time.sleep(0.01)
    return False


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
