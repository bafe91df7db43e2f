"""A study's rows as plain pandas tables, with the means and intervals that audit.py needs."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

TIE = 1e-9
SET = ["instance", "family", "tasks", "machines"]  # Instances with these in common share their times.
CELL = ["family", "tasks", "machines", "units"]
FIXED = ["paper", "uniform", "identical", "task-correlated", "machine-correlated"]


def gap_to(value, reference):
    gap = (value / reference - 1).where(reference > 0).mask(value == reference, 0)
    return gap.where(np.isfinite(value))


class Study:
    """Each measure is a Series over the instances, or a DataFrame with a column for each method."""

    def __init__(self, folder, methods):
        self.folder, self.methods = Path(folder), methods
        self.plan = json.loads((self.folder / "study.json").read_text())["plan"]
        self.files = bool(self.plan["files"])
        rows = pd.read_csv(self.folder / "results.csv", dtype={"instance": str}, float_precision="round_trip")
        self.unread = rows.tasks.isna().sum() // len(rows.groupby(["method", "repeat"]))
        self.rows = rows = rows.dropna(subset="tasks")
        rows["id"] = rows.groupby([*SET, "units"], sort=False).ngroup()
        self.whole = rows.groupby("id")
        self.keys = keys = self.whole.first()
        keys["cell"] = 0 if self.files else keys.groupby(CELL, sort=False).ngroup()
        keys["stratum"] = 0 if self.files else keys.groupby(CELL[:3], sort=False).ngroup()
        self.everywhere = np.ones(len(keys), bool)
        self.failed = self.by_method(rows.status == "failed") > 0
        self.makespan = self.by_method(rows.makespan).mask(self.failed, np.inf)
        self.in_means = [method for method in methods if not self.failed[method].all()] or methods
        self.bounded = self.plan["bound"] != "none" or any(name.startswith("exact") for name in self.plan["methods"])
        if self.bounded:
            self.gap = self.makespan.apply(gap_to, reference=keys.continuous_bound)
        elif len(methods) > 1:
            self.gap = self.makespan.apply(gap_to, reference=self.makespan.min(axis=1))
        else:
            self.gap = self.by_method(gap_to(rows.makespan, rows.lemma1)).mask(self.failed)
        self.gap = self.common(self.gap)
        self.seconds = self.common(self.by_method(rows.seconds).mask(self.failed))
        optimum = (rows.makespan / (1 + rows.gap_to_optimum)).groupby(rows.id).min()
        self.proved = optimum.notna()
        self.optimum_low, self.optimum_high = (
            optimum.fillna(keys.lower_bound),
            optimum.fillna(self.whole.makespan.min()),
        )
        self.excess = max(1, *(self.tail(self.gap[m][keys.family == f]) for m in methods for f in set(keys.family)))
        uneven = any(name.split(":")[0] not in FIXED[:4] for name in self.plan["family"])
        self.geometric = self.excess > 1.1 or uneven

    def by_method(self, values):
        return values.groupby([self.rows.id, self.rows.method]).mean().unstack()[self.methods]

    def common(self, frame):
        return frame.where(frame[self.in_means].notna().all(axis=1), axis=0)

    def units_of_sample(self, values):
        """Of files, each is one unit of the sample, at however many sizes it was run."""
        values = values.dropna().astype(float)
        keys = self.keys.loc[values.index, ["stratum", "cell", "instance"]].assign(value=values)
        return keys.groupby(["stratum", "cell", "instance"], as_index=False).value.mean() if self.files else keys

    def tail(self, gaps):
        arithmetic, logs = (self.units_of_sample(x).groupby("cell").value.mean() for x in (gaps, np.log1p(gaps)))
        return (1 + arithmetic).sum() / np.exp(logs).sum() if len(logs) else 1

    def mean(self, values):
        return self.units_of_sample(values).groupby("cell").value.mean().mean()

    def estimate(self, values):
        """The mean of the cells' means, its standard error, and Satterthwaite's degrees of freedom."""
        sample = self.units_of_sample(values)
        variances, freedoms = [], []
        for _, stratum in sample.groupby("stratum"):
            table = stratum.pivot(index="instance", columns="cell", values="value")
            variances.append(table.sem().sum() ** 2 if table.isna().any(axis=None) else table.sum(axis=1).sem() ** 2)
            freedoms.append(table.count().min() - 1)
        if min(freedoms, default=0) == 0:
            return self.mean(values), np.nan, np.nan
        total, doubt = np.sum(variances), np.sum(np.square(variances) / freedoms)
        return self.mean(values), total**0.5 / sample.cell.nunique(), total**2 / doubt if doubt > 0 else 1

    def interval(self, values, skewness=0):
        mean, error, freedom = self.estimate(values)
        t = stats.t.ppf(0.975, freedom)
        reach = t + skewness * (2 * t * t + 1) / (6 * (freedom + 1) ** 0.5)
        return np.array([mean, mean - t * error, mean + reach * error])

    def lead(self, gaps):
        return np.maximum(0, np.expm1(self.mean(np.log1p(gaps))) if self.geometric else self.mean(gaps))

    def independent(self, where):
        sample = self.units_of_sample(self.keys.cell[where])
        counts = sample.groupby(["stratum", "cell"]).size()
        return len(counts) ** 2 / ((counts**-0.5).groupby("stratum").sum() ** 2).sum()

    def signs(self, lead):
        """Each set of times is one trial under its stratum's weight, and all are worth Kish's effective number."""
        sample = self.units_of_sample(lead)
        sets = sample.groupby(["stratum", "instance"]).value.mean().round(12).reset_index()
        strata = sample.groupby("stratum")
        weights = sets.stratum.map(strata.cell.nunique() / strata.instance.nunique())[sets.value != 0]
        scale = weights.sum() / (weights**2).sum() if len(weights) else 0
        return scale * weights[sets.value > 0].sum(), scale * weights[sets.value < 0].sum()
