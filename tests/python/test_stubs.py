"""Type checkers see the keywords of the table of options."""

import re
import subprocess
import sys
from pathlib import Path

import evenspan

ROOT = Path(__file__).resolve().parents[2]


def test_the_stub_is_what_the_table_gives():
    written = subprocess.check_output([sys.executable, ROOT / "tools/stubs.py"], text=True)
    assert written == (ROOT / "src/fronts/python/evenspan/__init__.pyi").read_text(), "run tools/stubs"


def test_mypy_finds_a_wrong_keyword_or_type(tmp_path):
    calls = [
        "evenspan.solve([[1.0]], time_limit=3, method='lpt', min_units=[1], copies=2).makespan + 1",
        "evenspan.study('out', tasks=[30, 60], machines=4, units='10m', workers={'a': ['b']}, processes=True)",
        "evenspan.solve([[1.0]], timelimit=3)",
        "evenspan.solve([[1.0]], time_limit='3')",
        "evenspan.study('out', instances='many')",
        "evenspan.features([[1.0]], speed=[1])",
    ]
    (tmp_path / "use.py").write_text("\n".join(["import evenspan", *calls]))
    checked = subprocess.run(
        [sys.executable, "-m", "mypy", "use.py"],
        cwd=tmp_path,
        env={"MYPYPATH": str(ROOT / "src/fronts/python")},
        capture_output=True,
        text=True,
    )
    assert re.findall(r"^use.py:(\d+): error", checked.stdout, re.MULTILINE) == ["4", "5", "6", "7"], checked.stdout


def test_all_files_name_the_same_version():
    for name in ("pyproject.toml", "CITATION.cff"):
        assert (
            re.search(r'^version(?: = |: )"(.*)"', (ROOT / name).read_text(), re.MULTILINE)[1] == evenspan.__version__
        )
