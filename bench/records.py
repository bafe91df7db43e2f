"""Runs evenspan on the preset, the reference instances and the public sets, beside their records.

Every schedule goes through `evenspan check`, and a bound above a record ends the run.
"""

import argparse
import json
import math
import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from common import at_most, checked_makespan, header, on_grid, read_csv, row, run


class Bench:
    def __init__(self, data: Path, seed: int, share: float, scratch: Path) -> None:
        self.data, self.seed, self.share, self.scratch = data, seed, share, scratch

    def solve(self, path: Path, record: float, seconds: float | None, *flags: object) -> Any:
        limit = ["--time-limit", seconds * self.share] if seconds else []
        result = run("solve", path, "--threads", 2, "--seed", self.seed, "--json", *limit, *flags).json()
        if checked_makespan(path, result, self.scratch) != result["makespan"] or not at_most(
            result["lower_bound"] or 0, record
        ):
            raise SystemExit(f"{path}: wrong makespan or bound in {result}")
        return result

    def reference(self) -> list[tuple[Path, float, dict[str, str]]]:
        records = read_csv(self.data / "reference/records.csv")
        return [(self.data / f"reference/{one['instance']}.json", float(one["best_known"]), one) for one in records]

    def paper(self) -> None:
        matches = []
        for path, _, record in self.reference():
            ladder = run("ladder", path, "--json").json()
            found = {
                method: self.solve(path, math.inf, None, "--method", method, "--bound", "none")["makespan"]
                for method in ("paper", "lpt")
            }
            found.update(
                paper_lemma1=ladder["lemma1"]["makespan"], paper_best_whole_split=ladder["best_whole"]["makespan"]
            )
            matches += [math.isclose(value, float(record[name])) for name, value in found.items()]
        for case in json.loads((self.data / "ladder-cases.json").read_text()):
            path = self.scratch / "case.json"
            path.write_text(json.dumps(case["instance"]))
            ladder, result = run("ladder", path, "--json").json(), self.solve(path, math.inf, None, "--method", "paper")
            matches += [result[name] == case[name] for name in ("assignment", "beta", "units")]
            pairs = [(result["makespan"], case["makespan"]), (ladder["equal"]["makespan"], case["equal_makespan"])]
            pairs += [(ladder[name]["makespan"], case[name]) for name in ("lemma1", "best_whole")]
            for ours, theirs in zip(ladder["trials"], case["trials"], strict=True):
                pairs.append((ours["makespan"], theirs["makespan"]))
                matches.append(ours["units"] == theirs["units"])
            matches += [math.isclose(*pair) for pair in pairs]
        print(f"The paper's steps: {sum(matches)} of {len(matches)} expected values match.")

    def grid(self) -> None:
        grid = [(path, best) for path, best, record in self.reference() if on_grid(record["instance"])]
        runs = [
            (self.solve(path, best, None, "--method", "search", "--bound", "continuous"), best) for path, best in grid
        ]
        print(
            f"Grid: search is {statistics.mean(one['makespan'] / best - 1 for one, best in runs):.3%} above best_known,",
            end=" ",
        )
        print(
            f"which is {statistics.mean(best / one['continuous_bound'] - 1 for one, best in runs):.2%} above the continuous bound."
        )
        print(
            f"Grid, divisible, 10 s: the largest gap is {max(self.solve(path, best, 10, '--divisible')['gap'] for path, best in grid):.2g}."
        )

    def hard(self) -> None:
        reached = sum(at_most(self.solve(path, best, 3)["makespan"], best) for path, best, _ in self.reference())
        print(f"Reference, 3 s: best_known or better on {reached} of {len(self.reference())}.")
        header("Instance, 10 s", "best_known", "Makespan", "Gap", "Seconds")
        for path, best, record in self.reference():
            if not on_grid(record["instance"]):
                result = self.solve(path, best, 10)
                row(
                    record["instance"],
                    f"{best:.6g}",
                    f"{result['makespan']:.6g}",
                    f"{result['gap']:.3%}",
                    f"{result['seconds']:.2f}",
                )

    def preset(self) -> None:
        for name, flags in {
            "default effort": ["--threads", 2],
            "1 s": ["--methods", "exact", "--time-limit", 1, "--threads", 1],
        }.items():
            folder = self.scratch / name
            seconds = run("study", "--preset", "paper", "--seed", self.seed, "--out", folder, *flags).seconds
            rows = [one for one in read_csv(folder / "results.csv") if one["method"] == "exact"]
            median = statistics.median(float(one["seconds"]) for one in rows)
            proved = sum(one["status"] == "optimal" for one in rows)
            print(
                f"Preset, {name}: {proved} of {len(rows)} proved, median {1000 * median:.1f} ms, {seconds:.0f} s in all.",
                flush=True,
            )

    def etc(self) -> None:
        header("Instance", "Makespan", "Against column_pricing", "Against best_published", "Gap", "Bound over lp_bound")
        for record in read_csv(self.data / "etc/records.csv"):
            published = float(record["best_published"])
            result = self.solve(self.data / "etc" / record["instance"], published, 10 if record["lp_bound"] else 20)
            against = [
                f"{result['makespan'] / value - 1:+.3%}" for value in (float(record["column_pricing"]), published)
            ]
            bound = f"{result['lower_bound'] / float(record['lp_bound']) - 1:+.3%}" if record["lp_bound"] else "-"
            row(record["instance"], f"{result['makespan']:.9g}", *against, f"{result['gap']:.3%}", bound)


def main() -> None:
    parts = ["paper", "grid", "hard", "preset", "etc"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds reference/ and etc/")
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-share", type=float, default=1, help="scale each instance's time limit")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.data, options.seed, options.time_share, Path(scratch))
        for part in options.parts:
            run_part: Callable[[], None] = getattr(bench, part)
            run_part()


if __name__ == "__main__":
    main()
