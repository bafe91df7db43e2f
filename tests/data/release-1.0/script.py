"""A program written against version 1.0. It must run unchanged on every later one."""

import sys
from pathlib import Path

import evenspan

a, b = [[3, 6], [9, 3], [6, 6]], [[12, 3], [6, 30], [9, 9]]
result = evenspan.solve(a, b, 5, method="exact", certify=True, seed=1, threads=1)
assert (result.makespan, result.status, result.lower_bound) == (15, "optimal", 15)
assert result.continuous_bound <= result.lemma1 <= result.makespan
assert {"variant", "target", "task_prices", "unit_price"} <= result.certificate.keys()
assert evenspan.check(a, b, 5, result, certificate=result.certificate).certificate == "verified"
assert evenspan.lower_bound(a, b, 5, bound="continuous") == result.continuous_bound
assert abs(evenspan.lemma1(a, b, 5, result.assignment).makespan - result.lemma1) < 1e-12
assert [trial.beta for trial in evenspan.ladder(a, b, 5, betas=[2, 4]).trials] == [2, 4]

workshop = evenspan.read(Path(__file__).with_name("workshop.json"), 6)
assert (workshop.tasks, workshop.machines, workshop.with_units(7).units, workshop.task_names[0]) == (8, 3, 7, "cut")
assert evenspan.instance(a, b, 5, task_names="xyz").a.shape == (3, 2)
assert evenspan.generate(4, 2, 9, family="uniform", number=3, seed=2).units == 9


def least_serial(instance):
    return instance.a.argmin(axis=1)


study = evenspan.study(sys.argv[1], tasks=[6, 8], machines=2, instances=2, methods=["paper", "exact", least_serial])
assert (study.done, study.total, study.failures, study.notes) == (4, 4, 0, [])
assert study.to_pandas().groupby("method").gap_to_optimum.mean()["exact"] == 0
assert evenspan.report(sys.argv[1]).report == study.report
