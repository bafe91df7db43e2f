"""Runs evenspan, CP-SAT, HiGHS and SCIP on the reference instances. Start it through bench/peers."""

import argparse
import json
import statistics
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path

from common import ROOT, at_most, checked_makespan, header, on_grid, read_csv, row, run

PEERS = ["CP-SAT", "HiGHS", "SCIP"]
# Past this many pairs, the cuts make the first LP too slow to be of use.
MOST_PAIRS_WITH_CUTS = 5000


@dataclass
class Outcome:
    makespan: float
    proof_seconds: float | None
    trace: list[tuple[float, float]]


def run_peer(peer: str, instance: Path, options: argparse.Namespace) -> Outcome:
    """A peer without a schedule is credited with the greedy one that caps its model."""
    times = json.loads(instance.read_text())["a"]
    formulation = "bits+cuts" if len(times) * len(times[0]) <= MOST_PAIRS_WITH_CUTS else "bits"
    model = options.model or ("product" if peer == "CP-SAT" else formulation)
    with tempfile.TemporaryDirectory() as folder:
        mps = Path(folder) / "model.mps"
        run("export", instance, "--formulation", "bits" if model == "product" else model, "--out", mps)
        script = ROOT / "bench/peer_solvers.py"
        found = run(script, peer, model, instance, mps, options.seconds, options.threads, program=Path(sys.executable))
        result = json.loads(found.output.splitlines()[-1])
        makespan = run("solve", instance, "--method", "greedy", "--bound", "none", "--json").json()["makespan"]
        trace = [(0.0, makespan), *map(tuple, result["trace"])]
        if result["assignment"]:
            schedule = {"assignment": result["assignment"], "units": result["units"]}
            makespan = checked_makespan(instance, schedule, Path(folder))
    return Outcome(makespan, result["seconds"] if result["proved"] else None, trace)


def run_evenspan(instance: Path, options: argparse.Namespace) -> Outcome:
    """Separate runs at rising limits; the makespan is that of the run with a thousandth of the time."""
    trace, proof = [], None
    with tempfile.TemporaryDirectory() as folder:
        for limit in [options.seconds * share for share in (1e-3, 5e-5, 2e-4, 5e-3, 0.05, 1)]:
            # A limit may be passed by a little, so the run aims lower, and one that still ends late is dropped.
            result = run("solve", instance, "--time-limit", 0.9 * limit, "--threads", options.threads, "--json").json()
            makespan = checked_makespan(instance, result, Path(folder))
            trace.append(
                (max(limit, result["seconds"]) if result["status"] != "optimal" else result["seconds"], makespan)
            )
            if result["status"] == "optimal" and limit > options.seconds * 1e-3:
                proof = result["seconds"]
                break
    in_time = [makespan for seconds, makespan in trace if seconds <= options.seconds * 1e-3]
    return Outcome(min(in_time, default=float("inf")), proof, trace)


def plot(results: dict[str, dict[str, Outcome]], limit: float, path: Path) -> None:
    import matplotlib.pyplot as plt

    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "evenspan"})
    figure, axes = plt.subplots(figsize=(7.5, 4))
    styles = {
        "evenspan": ("#0072B2", "-"),
        "CP-SAT": ("#E69F00", "--"),
        "HiGHS": ("#009E73", ":"),
        "SCIP": ("#D55E00", "-."),
    }
    times = [limit * 10 ** (step / 10) for step in range(-40, 1)]
    for name, (colour, dashes) in styles.items():
        means = []
        for moment in times:
            gaps = []
            for outcomes in results.values():
                best = min(value for outcome in outcomes.values() for _, value in outcome.trace)
                greedy = outcomes["CP-SAT"].trace[0][1]
                gaps.append(
                    100 * (min([greedy] + [value for at, value in outcomes[name].trace if at <= moment]) / best - 1)
                )
            means.append(statistics.mean(gaps))
        axes.step(times, means, where="post", color=colour, linestyle=dashes, label=name)
    axes.set(xscale="log", xlabel="seconds", ylabel="mean gap to the best schedule of the run, %")
    axes.grid(color="#ddd")
    axes.legend()
    figure.savefig(path, bbox_inches="tight", metadata={"Date": None})


def summarise(results: dict[str, dict[str, Outcome]], limit: float) -> None:
    lost = [
        name
        for name, outcomes in results.items()
        if not at_most(outcomes["evenspan"].makespan, min(outcomes[peer].makespan for peer in PEERS))
    ]
    print(f"\nIn {limit / 1000} s evenspan has what the best peer has in {limit} s on", end=" ")
    print(f"{len(results) - len(lost)} of {len(results)}. Lost: {', '.join(lost) or 'none'}.")
    ratios = [
        min(outcomes[peer].proof_seconds or limit for peer in PEERS) / (outcomes["evenspan"].proof_seconds or limit)
        for name, outcomes in results.items()
        if on_grid(name)
    ]
    if ratios:
        print(f"Time to proof on the grid: {statistics.geometric_mean(ratios):.0f} times faster than the best peer.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds reference/")
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--only", default="", help="run the instances whose name holds this")
    parser.add_argument("--peers", nargs="+", default=PEERS, choices=PEERS, help="with --model: the peers to try it on")
    parser.add_argument("--model", help="try one model: product, or a formulation of evenspan export")
    parser.add_argument("--pair-up", action="store_true", help="run HiGHS and SCIP at the same time, a core each")
    parser.add_argument("--out", type=Path, default=ROOT / "runs/peers")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)

    results: dict[str, dict[str, Outcome]] = {}
    header("Instance", f"evenspan, {options.seconds:g} ms", "Its proof, s", *options.peers)
    for record in read_csv(options.data / "reference/records.csv"):
        if options.only not in record["instance"]:
            continue
        instance = options.data / f"reference/{record['instance']}.json"
        outcomes = results[record["instance"]] = {"evenspan": run_evenspan(instance, options)}
        for group in [["CP-SAT"], ["HiGHS", "SCIP"]] if options.pair_up else [[peer] for peer in options.peers]:
            with ThreadPoolExecutor() as pool:
                futures = {peer: pool.submit(run_peer, peer, instance, options) for peer in group}
            outcomes.update({peer: future.result() for peer, future in futures.items()})
        ours = outcomes["evenspan"]
        cells = [
            f"{outcomes[peer].makespan:.6g}"
            + (f" (proved, {proof:.2f} s)" if (proof := outcomes[peer].proof_seconds) else "")
            for peer in options.peers
        ]
        row(
            record["instance"],
            f"{ours.makespan:.6g}",
            f"{ours.proof_seconds:.3f}" if ours.proof_seconds else "none",
            *cells,
        )
        everything = {name: {solver: asdict(one) for solver, one in own.items()} for name, own in results.items()}
        (options.out / "results.json").write_text(json.dumps(everything))
    if options.peers == PEERS:
        summarise(results, options.seconds)
        plot(results, options.seconds, options.out / "peers.svg")


if __name__ == "__main__":
    main()
