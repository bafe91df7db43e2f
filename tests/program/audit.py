"""Works every finding of a report out again from the study's rows, by plain pandas and SciPy.

It shares no code with the report. Usage: python audit.py STUDY [REPORT]
"""

import json
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from audited_study import CELL, FIXED, TIE, Study, gap_to
from scipy import special, stats


class FalseFinding(AssertionError):
    pass


def beats(makespan, other):
    return makespan * (1 + TIE) < other


def duel(study, first, second, where):
    own, other = study.makespan[first][where], study.makespan[second][where]
    won, lost = beats(own, other), beats(other, own)
    logs = np.log(own / other).where(won | lost, 0).where(np.isfinite(own + other))
    wins, losses = study.mean(won), study.mean(lost)
    mean, error, freedom = study.estimate(logs)
    ahead, behind = study.signs(won.astype(int) - lost)
    if logs.notna().all() and error > 1e-6 * abs(mean):
        p, side = 2 * stats.t.cdf(-abs(mean) / error, freedom), -mean
        p = p if (won | lost).all() else max(p, min(1, 2 ** (1 - ahead - behind)))
    else:
        fewer, more = sorted([ahead, behind])
        p, side = min(1, 2 * special.betainc(more, fewer + 1, 0.5)) if more else 1, ahead - behind
    leads = [wins - losses, -mean, study.lead(study.gap[second][where]) - study.lead(study.gap[first][where])]
    mixed = any(lead * np.sign(side) < -TIE for lead in leads)
    excess = dict(zip(["excess", "excess_low", "excess_high"], np.expm1(study.interval(logs)), strict=True))
    return {
        "methods": [first, second],
        "instances": len(own),
        "figures": {"wins": wins, "ties": 1 - wins - losses, "losses": losses, "p": p, **excess},
        "if_different": "mixed" if mixed else "beats" if side > 0 else "loses",
        "otherwise": "level" if study.independent(where) >= 9.5 else "too few",
    }


def judged(duels):
    """With Holm's correction."""
    highest = 0
    for place, one in enumerate(sorted(duels, key=lambda one: one["figures"]["p"])):
        highest = one["figures"]["corrected_p"] = min(1, max(highest, (len(duels) - place) * one["figures"]["p"]))
        different, otherwise = one.pop("if_different"), one.pop("otherwise")
        one["verdict"] = different if highest < 0.05 else otherwise
    return duels


def finding(kind, methods, instances, figures, numbers, says=(), **more):
    """Its text may print no other numbers than these, in this order, and must match the patterns."""
    data = {"kind": kind, "methods": list(methods), "instances": instances, "figures": figures}
    return {**data, "numbers": numbers, "says": says, **more}


def percents(*fractions):
    return [100 * fraction for fraction in fractions]


def gap_findings(study):
    kind = "gap" if study.bounded else "gap_to_best" if len(study.methods) > 1 else "gap_to_lemma1"
    for method in study.methods:
        gaps, seconds = study.gap[method].dropna(), study.mean(study.seconds[method])
        if gaps.empty:
            continue
        plain = np.maximum(0, study.interval(gaps))
        logs = np.maximum(0, np.expm1(study.interval(np.log1p(gaps), 2 if study.geometric else 0)))
        logs[1:] = np.nan if np.isinf(logs[2]) else logs[1:]
        names = ["mean", "low", "high", "geometric", "geometric_low", "geometric_high", "seconds"]
        first, second = (logs, plain) if study.geometric else (plain, logs)
        time = seconds * (1e6 if seconds < 1e-3 else 1e3 if seconds < 1 else 1)
        yield finding(
            kind,
            [method],
            len(gaps),
            dict(zip(names, [*plain, *logs, seconds], strict=True)),
            [*percents(*first, second[0]), time],
            ["^<0> ends", "one instance|" + ("in the geometric mean" if study.geometric else "on average")],
            lead="geometric" if study.geometric else "mean",
        )


def caveats(study):
    count, total = len(study.keys), len(study.keys) + study.unread
    gaps = study.gap[study.in_means[0]]
    if study.excess > 1.1:
        yield finding("tail", study.in_means, gaps.count(), {"excess": study.excess}, [study.excess])
    for method, failed in study.failed.sum().items():
        if failed:
            yield finding("failures", [method], count, {"failed": failed}, [failed, count], ["^<0> failed"])
    if gaps.count() < total:
        failed = total - study.seconds[study.in_means[0]].count()
        figures = {"covered": gaps.count(), "failed": failed, "undefined": total - failed - gaps.count()}
        figures["empty_cells"] = (gaps.groupby([study.keys[key] for key in CELL]).count() == 0).sum()
        numbers = [gaps.count(), total, failed, figures["undefined"], 0, figures["empty_cells"]]
        yield finding("coverage", study.in_means, total, figures, numbers)
    rows = study.rows
    spelled = rows.method.str.fullmatch(r"(paper|lpt)(:[^+]*)?").map({True: "own", False: "best"})
    theirs = [*study.plan["custom_methods"], *(line.split("=")[0] for line in study.plan.get("commands", []))]
    split = rows.split if "split" in rows else spelled.mask(rows.method.isin(theirs))
    keeps = study.by_method((split == "own") & beats(rows.lemma1, rows.makespan)).any()
    has_best = ((study.by_method(split == "best") == 1) | study.failed).all() & ~study.failed.all() & ~keeps
    own, best = (list(marked.index[marked]) for marked in (keeps, has_best))
    if own and best:
        says = [f"<{len(own) + len(best) - 1}> ha(s|ve) the best split", f"(<{len(own) - 1}>|methods) do(es)? not"]
        yield finding("splits", own + best, count, {"own": len(own), "best": len(best)}, [len(own)], says)


def short(fraction):
    size = abs(100 * fraction)
    return 0 if size < 1e-6 else round(100 * fraction) if 100 <= size < 1e5 else f"{100 * fraction:.{2 + (size >= 1)}g}"


def gap_range(study, focus):
    gaps, parts = study.gap[focus].dropna(), []
    by_family = len(study.plan["family"]) > 1
    for key, own in gaps.groupby([study.keys[key] for key in (CELL[:1] if by_family else CELL[1:])], sort=False):
        sizes = {} if by_family else dict(zip(CELL[1:], key, strict=True))
        words = {"family": key[0]} if by_family else {}
        parts.append({"methods": [focus], "instances": len(own), "figures": {"gap": study.lead(own), **sizes}, **words})
    parts.sort(key=lambda part: part["figures"]["gap"])
    if len({short(part["figures"]["gap"]) for part in parts}) > 1:
        ends = [parts[0], parts[-1]]
        tied = any(abs(one["figures"]["gap"] - end["figures"]["gap"]) < TIE for one in parts[1:-1] for end in ends)
        numbers = [100 * value if name == "gap" else value for end in ends for name, value in end["figures"].items()]
        ends = [{"figures": {"gap": end["figures"]["gap"]}, "loose": True} for end in ends] if tied else ends
        yield finding("gap_range", [focus], len(gaps), {}, None if tied else numbers, parts=ends)


def parts(study, focus):
    covered = study.gap[focus].notna()
    if not study.bounded or not covered.any():
        return
    whole = study.lead(study.gap[focus])
    low, high = (
        study.lead(gap_to(end, study.keys.continuous_bound)[covered]) for end in (study.optimum_low, study.optimum_high)
    )
    assert low - TIE <= high <= whole + TIE
    if high - low < whole - 1e-4:
        figures = {"method_low": whole - high, "method_high": whole - low, "bound_low": low, "bound_high": high}
        yield finding("parts", [focus], covered.sum(), {**figures, "whole": whole}, percents(*figures.values()))


def counts(study):
    plan, keys, total = study.plan, study.keys, len(study.keys) + study.unread
    sizes = keys.groupby(CELL).size()
    yield finding("study", study.methods, total, {"cells": len(sizes)}, [len(study.methods), total, len(sizes)])
    if not study.bounded:
        return
    yield finding("proved", study.methods, total, {"proved": study.proved.sum()}, [study.proved.sum()])
    if plan["certify"]:
        verified = (keys.certified_bound >= keys.lower_bound).sum()
        yield finding("verified", study.methods, total, {"verified": verified}, [verified])
    within = keys.continuous_upper <= (1 + plan["bound_tolerance"]) * keys.continuous_bound
    figures = {"tolerance": plan["bound_tolerance"], "missed": (keys.continuous_bound.notna() & ~within).sum()}
    yield finding("tolerance", study.methods, total, figures, list(figures.values()))
    stops = json.loads((study.folder / "study.json").read_text()).get("stops", [])
    taken = keys.groupby("cell").size()
    if capped := [cell for cell, stop in enumerate(stops) if stop == 0 and taken[cell] == plan["instances"]]:
        figures = {"capped": len(capped), "cells": len(sizes), "cap": plan["instances"]}
        numbers = [
            *figures.values(),
            100 * plan["precision"],
            *keys.groupby("cell")[CELL[1:]].first().loc[capped].values.flat,
        ]
        yield finding("cap", [], total, {**figures, "precision": plan["precision"]}, numbers)


SAYS = {
    "beats": "^<0> beats <1>",
    "loses": "^<0> loses to <1>",
    "mixed": "^<0> differs from <1>",
    "level": "^<0> is level with <1>",
    "too few": "too few to tell <0> from <1>",
}


def front_runner(study, methods):
    ranks = sum(
        beats(study.makespan[[m]].values, study.makespan) * 1.0 - beats(study.makespan, study.makespan[[m]].values)
        for m in study.methods
    )
    gaps = {method: np.nan_to_num(study.lead(study.gap[method]), nan=np.inf) for method in methods}
    return min(methods, key=lambda method: (study.failed[method].sum(), gaps[method], study.mean(ranks[method])))


def verdicts(study, focus):
    others = [method for method in study.methods if method != focus]
    own = judged([duel(study, focus, other, study.everywhere) for other in others])
    rest = judged([duel(study, a, b, study.everywhere) for j, a in enumerate(others) for b in others[j + 1 :]])
    count = len(study.keys)
    for one in own:
        figures = one["figures"]
        ratio = np.divide(*(study.mean(study.seconds[method]) for method in one["methods"]))
        excess, low, high = np.abs(percents(figures["excess"], figures["excess_low"], figures["excess_high"]))
        numbers = [*percents(figures["wins"], figures["losses"]), excess, low, high, low, ratio]
        says = [SAYS[one["verdict"]], "tie on every|are [^ ]+ " + ("shorter" if figures["excess"] < 0 else "longer")]
        figures = {**figures, "time_ratio": ratio if np.isfinite(ratio) else np.nan}
        yield finding(
            "versus",
            one["methods"],
            count,
            figures,
            numbers,
            says[: 1 if np.isnan(excess) else 2],
            verdict=one["verdict"],
        )
    if len(others) > 3:
        order = ["beats", "level", "mixed", "too few", "loses"]
        yield finding(
            "standing", [focus], count, {}, [], parts=sorted(own, key=lambda one: order.index(one["verdict"]))
        )
    wins = {
        tuple(one["methods"][:: 1 if one["verdict"] == "beats" else -1])
        for one in own + rest
        if one["verdict"] in ("beats", "loses")
    }
    sound = [method for method in study.methods if not study.failed[method].any()]
    best = [a for a in sound if all((a, b) in wins for b in study.methods if b != a)]
    if best:
        yield finding("best", best, count, {}, [len(study.methods)], ["<0> is the (best|better) of"])
    elif len(others) > 1:
        yield finding("leaders", [a for a in sound if not any((b, a) in wins for b in sound)], count, {}, [])


def where(study, overall):
    keys, stripes = study.keys, []
    for by in [] if study.files else [by for by in CELL if len(study.plan[by]) > 1]:
        for value in study.plan[by]:
            inside = keys[by] == (
                value if by != "units" else int(value.rstrip("m")) * (keys.machines if "m" in value else 1)
            )
            if inside.any():
                stripes.append({**duel(study, *overall["methods"], inside), "by": by, "value": str(value)})
    sides = {one["verdict"] for one in judged(stripes)} & {"beats", "loses"}
    if len(sides) >= (1 if overall["figures"]["corrected_p"] < 0.05 else 2):
        named = [one for side in sorted(sides) for one in stripes if one["verdict"] == side and one["by"] != "family"]
        says = [SAYS[side][1:] for side in sides]
        yield finding(
            "where",
            overall["methods"],
            len(keys),
            {},
            [int(one["value"].rstrip("m")) for one in named],
            says,
            parts=stripes,
        )


def paper_findings(study):
    rows = study.rows[(study.rows.method == "paper") & (study.rows.status != "failed")].set_index("id")
    known = rows[(rows.lemma1 > 0) & (study.optimum_low[rows.index] > 0)]
    if len(known):
        split = np.log(known.makespan / known.lemma1)
        low, high = (np.log(known.lemma1 / end[known.index]) for end in (study.optimum_high, study.optimum_low))
        figures = {
            name: np.expm1(study.mean(logs))
            for name, logs in [("split", split), ("assignment_low", low), ("assignment_high", high)]
        }
        verdict, says = ("undecided", "do not tell")
        if study.interval(split - high)[1] > TIE:
            verdict, says = ("split", "more by how it splits")
        elif study.interval(low - split)[1] > TIE:
            verdict, says = ("assignment", "more by where it puts")
        yield finding(
            "sources",
            ["paper"],
            len(known),
            figures,
            [len(known), *percents(*figures.values())],
            [says],
            verdict=verdict,
        )
    if len(rows):
        share = study.mean(rows.beta.notna())
        yield finding("ladder", ["paper"], len(rows), {"share": share}, percents(share))
    if len(shape := gap_to(rows.best_beta_makespan, rows.lemma1).dropna()):
        betas = study.plan["betas"]
        tried = np.fromfile(study.folder / "ladder.bin", "<f4").reshape(-1, len(betas) + 1)[:, 1:]
        tried = pd.DataFrame(tried.astype(float)).min(axis=1)[shape.index]  # The one figure that is not in the rows.
        figures = {"shape": study.mean(shape), "betas": len(betas), "trials": study.mean(np.maximum(0, tried - shape))}
        figures["below"] = study.mean(rows.best_beta[shape.index] < min(betas))
        numbers = [value if name == "betas" else 100 * value for name, value in figures.items()]
        yield finding("real_beta", ["paper"], len(shape), figures, numbers)
    keys = study.keys
    printed = (keys.family == "paper") & keys.tasks.isin([30, 60, 90, 120]) & keys.machines.isin([2, 4, 6, 8, 10])
    if study.plan["preset"] == "paper" and "lpt" in study.methods and printed.any():
        ours = duel(study, "paper", "lpt", printed)["figures"]
        delta = study.mean(gap_to(study.makespan["lpt"], study.makespan["paper"])[printed])
        figures = {"wins": ours["wins"], "ties": ours["ties"], "delta": delta}
        yield finding("table1", ["paper", "lpt"], printed.sum(), figures, None, loose=True)


def region(study, given):
    """The search chose the region. What the finding says of it is counted again."""
    keys = study.keys
    tunable = ~keys.family.str.split(":").str[0].isin(FIXED)
    sample = keys[tunable] if tunable.any() else keys
    if study.files:
        held_out = pd.Series(sample.groupby("instance", sort=False).ngroup() % 2 == 1)
    else:
        most = min(sample.groupby("cell").size().min(), max(1, 20000 // sample.cell.nunique()))
        sample = sample.groupby("cell").head(most)
        held_out = sample.instance.astype(int) % 2 == 1
    first, limit = given["methods"][0], given["figures"].get("limit")
    if given["claim"] in ("close", "far"):
        gaps = study.gap[first][sample.index].dropna()
        holds = gaps > limit if given["claim"] == "far" else gaps <= limit
    else:
        others = given["methods"][1:] or [method for method in study.methods if method != first]
        holds = beats(study.makespan[first], study.makespan[others].min(axis=1))[sample.index]
    figures = {"share": holds.mean(), **({} if limit is None else {"limit": limit})}
    numbers = [*percents(limit or 0, holds.mean()), len(holds)]
    says = ["too few" if 0 < min(holds.sum(), (~holds).sum()) < 60 else "found no region|none of|all of"]
    if "where" in given:
        test = holds[held_out[holds.index]]
        inside = keys.loc[test.index].eval(given["where"].replace("is above", ">").replace("is at most", "<="))
        figures |= {"inside": test[inside].mean(), "outside": test[~inside].mean(), "held_out_inside": inside.sum()}
        assert stats.fisher_exact(pd.crosstab(inside, test), "greater").pvalue < 0.05, given
        numbers += [*numbers_in(given["where"]), 100 * figures["inside"], inside.sum(), 100 * figures["outside"]]
        says = [re.escape(given["where"].replace("_", " "))]
    return finding("region", given["methods"], len(holds), figures, numbers, says)


def expected_findings(study, report, baseline):
    focus = report["focus"]
    found = [*gap_findings(study), *caveats(study), *gap_range(study, focus), *parts(study, focus), *counts(study)]
    if others := [method for method in study.methods if method != focus]:
        found += verdicts(study, focus)
        baseline = baseline or ("lpt" if focus == "paper" and "lpt" in others else front_runner(study, others))
        found += where(study, next(one for one in found if one["kind"] == "versus" and one["methods"][1] == baseline))
    if "paper" in study.methods:
        found += paper_findings(study)
    return found


def numbers_in(text, kind=float):
    return [kind(number) for number in re.findall(r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?", text)]


def compare(given, expected):
    for key in expected.keys() - {"figures", "parts", "numbers", "says", "loose"}:
        if given.get(key) != expected[key]:
            raise FalseFinding(f"{key} should be {expected[key]} in {given}")
    if not expected.get("loose") and given["figures"].keys() != expected["figures"].keys():
        raise FalseFinding(f"the figures should be {expected['figures']} in {given}")
    for name, figure in expected["figures"].items():
        stated = np.nan if given["figures"][name] is None else given["figures"][name]
        if not np.isclose(stated, figure, rtol=1e-6, atol=1e-12 if name == "seconds" else 1e-7, equal_nan=True):
            raise FalseFinding(f"{name} should be {figure} in {given}")
    if len(given.get("parts", [])) != len(expected.get("parts", [])):
        raise FalseFinding(f"the parts should be {expected.get('parts')} in {given}")
    for pair in zip(given.get("parts", []), expected.get("parts", []), strict=True):
        compare(*pair)


def compare_text(given, expected, labels, families):
    text = re.sub(r"gamma \(\d\)", "gamma", given["text"])
    for pattern in expected["says"]:
        if not re.search(re.sub(r"<(\d+)>", lambda at: re.escape(labels[given["methods"][int(at[1])]]), pattern), text):
            raise FalseFinding(f"{text!r} should match {pattern!r}")
    for name in sorted([*labels.values(), *families, "95% interval", "Lemma 1", "β > 1", "over 99.9%"], key=len)[::-1]:
        text = text.replace(name, "_")
    allowed = iter(expected["numbers"] or [])
    for printed in [] if expected["numbers"] is None else numbers_in(text, str):
        digits, _, power = printed.partition("e")
        half = 10.0 ** (int(power or 0) - len(digits.partition(".")[2])) / 2 if float(printed) else 1e-5
        if not any(abs(float(printed) - number) <= half * (1 + 1e-6) for number in allowed):
            raise FalseFinding(f"{printed} is none of {expected['numbers']}, in {given['text']!r}")


def audit(folder, report=None, baseline=None):
    """Raises FalseFinding if a finding is wrong, or is there without cause, or is missing. Returns them all."""
    report = report or json.loads(Path(folder, "findings.json").read_text())
    study = Study(folder, report["methods"])
    labels = dict(zip(report["methods"], report["labels"], strict=True))
    with np.errstate(all="ignore"):
        due = {(one["kind"], *one["methods"]): one for one in expected_findings(study, report, baseline)}
    for given in report["findings"]:
        expected = (
            region(study, given) if given["kind"] == "region" else due.pop((given["kind"], *given["methods"]), None)
        )
        if expected is None:
            raise FalseFinding(f"the rows do not bear out {given}")
        compare(given, expected)
        compare_text(given, expected, labels, study.plan["family"])
    if due:
        raise FalseFinding(f"the report lacks {list(due)}")
    return report["findings"]


if __name__ == "__main__":
    print(len(audit(sys.argv[1], json.loads(Path(sys.argv[-1], "findings.json").read_text()))), "findings hold")
