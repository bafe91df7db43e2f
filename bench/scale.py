"""Measures large instances, deadlines, threads, reading and long studies."""

import argparse
import json
import random
import shutil
import statistics
import tempfile
from pathlib import Path

from common import header, row, run


def generate(folder: Path, tasks: int, machines: int, family: str, name: str = "instance.json") -> Path:
    run("generate", "--tasks", tasks, "--machines", machines, "--family", family, "--out", folder / name)
    return folder / name


def large(folder: Path) -> None:
    header("Family", "Tasks on 100 machines", "Gap asked", "Gap", "Seconds", "Peak MB")
    for family in ("paper", "machine-correlated"):
        for tasks, gap in [(10_000, 0.005), (100_000, 0.005), (100_000, 0.001)]:
            done = run(
                "solve",
                generate(folder, tasks, 100, family),
                "--gap",
                gap,
                "--time-limit",
                20,
                "--threads",
                2,
                "--json",
            )
            row(
                family,
                tasks,
                f"{gap:.1%}",
                f"{done.json()['gap']:.3%}",
                f"{done.json()['seconds']:.2f}",
                f"{done.megabytes:.0f}",
            )


def deadlines(folder: Path) -> None:
    header("Instance", "Limits, s", "Most late, ms")
    for tasks, machines, family in [(120, 10, "identical"), (1000, 50, "machine-correlated"), (100_000, 100, "paper")]:
        path, limits = generate(folder, tasks, machines, family), [0.01, 0.1, 0.5, 1.5]
        late = max(run("solve", path, "--time-limit", limit, "--json").json()["seconds"] - limit for limit in limits)
        row(f"{family} {tasks}x{machines}", limits, f"{1000 * late:.0f}")


def threads(folder: Path) -> None:
    """The median of five runs, with the two counts of threads in turn."""
    header("Run", "One thread, s", "Two, s", "Ratio")
    for tasks, machines, flags in [
        (1000, 50, "--method search --bound none --effort 15"),
        (1000, 50, "--effort 0.6"),
        (50_000, 100, "--gap 0.005"),
    ]:
        path = generate(folder, tasks, machines, "uniform")
        runs = [run("solve", path, *flags.split(), "--threads", count, "--json").json() for count in (1, 2) * 5]
        one, two = (statistics.median(done["seconds"] for done in runs[first::2]) for first in (0, 1))
        row(f"uniform {tasks}x{machines} {flags}", f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}")


def reading(folder: Path) -> None:
    """The time is the whole program's, less that of its method; the best of three runs."""
    rows = json.loads(generate(folder, 100_000, 100, "paper").read_text())["a"]
    generate(folder, 100_000, 100, "paper", "pairs.csv")
    names = ",".join(f"m{k}" for k in range(100))
    (folder / "table.csv").write_text(
        f"task,{names}\n" + "".join(f"t{i},{','.join(map(str, one))}\n" for i, one in enumerate(rows))
    )
    (folder / "etc").write_text("100000 100\n" + "".join(f"{time}.25\n" for one in rows for time in one))
    (folder / "fanjul").write_text(
        "100000 100 1\n100\n" + "".join("".join(f"\t{k}\t{time}" for k, time in enumerate(one)) + "\n" for one in rows)
    )
    table = (folder / "table.csv").read_text()
    lines = [line.split(",") for line in table.splitlines()]
    (folder / "table-with-index.csv").write_text(
        "".join(f'{i - 1 if i else ""},"{line[0]}",{",".join(line[1:])}\n' for i, line in enumerate(lines))
    )
    (folder / "table-with-sums.csv").write_text(
        f"task,{names},Total\n" + "".join(f"t{i},{','.join(map(str, one))},{sum(one)}\n" for i, one in enumerate(rows))
    )
    (folder / "machine-rows.csv").write_text(
        "machine" + "".join(",".join(line) + "\n" for line in zip(*lines, strict=True))[4:]
    )
    (folder / "bare-matrix").write_text("".join(" ".join(line[1:]) + "\n" for line in lines[1:]))
    (folder / "bare-run").write_text("".join(f"{time}\n" for one in rows for time in one))
    flags = {"bare-matrix": ["--rows", "tasks"], "bare-run": ["--shape", "100000x100"]}
    (folder / "utf-16.tsv").write_text(table.replace(",", "\t"), encoding="utf-16", newline="\r\n")
    (folder / "bom-crlf.csv").write_text((folder / "pairs.csv").read_text(), encoding="utf-8-sig", newline="\r\n")
    head, *pairs = (folder / "pairs.csv").read_text().splitlines(keepends=True)
    (folder / "pairs-by-machine.csv").write_text(head + "".join("".join(pairs[k::100]) for k in range(100)))
    random.Random(1).shuffle(pairs)
    (folder / "shuffled-pairs.csv").write_text(head + "".join(pairs))
    generate(folder, 100_000, 100, "uniform", "reals.json")
    header("100,000 x 100 as", "MB", "MB/s", "MB/s for the whole run")
    for path in sorted(folder.iterdir()):
        size = path.stat().st_size / 1e6
        own = [*flags.get(path.name, []), "--units", 1000, "--method", "lpt", "--bound", "none", "--json"]
        runs = [run("solve", path, *own) for _ in range(3)]
        seconds = min(one.seconds - one.json()["seconds"] for one in runs)
        row(path.name, f"{size:.0f}", f"{size / seconds:.0f}", f"{size / min(one.seconds for one in runs):.0f}")


def studies(folder: Path) -> None:
    header("Instances of paper,lpt at 120x10", "Study with its report, s", "Peak MB", "Report alone, s", "Peak MB")
    for instances in (1_000_000, 10_000_000):
        flags = [
            "--tasks",
            120,
            "--machines",
            10,
            "--methods",
            "paper,lpt",
            "--bound",
            "none",
            "--instances",
            instances,
        ]
        runs = [run("study", *flags, "--out", folder / "study"), run("report", folder / "study")]
        row(instances, *(cell for one in runs for cell in (f"{one.seconds:.2f}", f"{one.megabytes:.0f}")))
        shutil.rmtree(folder / "study")


def main() -> None:
    # Reading comes last: a child's peak memory starts at this process's, which that part raises.
    parts = {part.__name__: part for part in (studies, large, deadlines, threads, reading)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    for name in parser.parse_args().parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
