"""A program written against version 1.2. It must run unchanged on every later one."""

import pickle
import sys
from pathlib import Path

import evenspan
import numpy as np

here, out = Path(__file__).parent, Path(sys.argv[1])

kinds = evenspan.read(here / "copies.json")
stored = pickle.loads((here / "copies.pickle").read_bytes())
assert kinds.machines == 5 and (stored.a == kinds.a).all()
result = evenspan.solve(kinds, certify=True)
assert (result.makespan, result.status) == (17.5, "optimal")
assert evenspan.check(kinds, schedule=result, certificate=result.certificate).certificate == "verified"
assert evenspan.features(kinds).tasks_per_machine == 1.6
assert len(evenspan.read(here / "fitted.json").measurements) > 0
assert evenspan.generate(6, 2, family="gamma:noise_cv=0~1").tasks == 6


def even(tasks, machines, seed):
    return np.random.default_rng(seed).uniform(1, 9, (tasks, machines))


def in_turn(instance):
    return np.arange(instance.tasks) % instance.machines


plan = {"tasks": 5, "machines": 2, "family": even, "features": True}
done = evenspan.study(out / "study", methods=["search:effort=0.01", in_turn], instances=3, **plan)
assert {"in_turn", "search:effort=0.01"} == set(done.to_pandas().method)
assert evenspan.report(out / "study", marks=[here / "copies.json"]).report == done.report
assert evenspan.study(out / "precise", methods="lpt", precision=0.5, **plan).done == 60
