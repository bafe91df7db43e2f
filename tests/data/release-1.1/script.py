"""A program written against version 1.1. It must run unchanged on every later one."""

import math
import pickle
import sys
from pathlib import Path

import evenspan

here, out = Path(__file__).parent, Path(sys.argv[1])

small = evenspan.instance([[3, math.inf], [9, 3], [6, 6]], [[12, 0], [6, 30], [9, 9]], 5, max_units=[None, 2])
result = evenspan.solve(small, certify=True, bound_tolerance=1e-3)
assert (result.makespan, result.status) == (16.5, "optimal")
assert result.continuous_bound <= result.continuous_upper
assert evenspan.check(small, schedule=result, certificate=result.certificate).certificate == "verified"
assert evenspan.solve([14, 25, 33, 16, 21, 9], machines=3).makespan == 42
assert evenspan.solve({"x": 4, "y": 2}, speeds=[2, 1]).makespan == 2

evenspan.write(small, out / "small.json")
assert evenspan.read(out / "small.json").max_units == small.max_units
assert evenspan.export_model(small, out / "small.lp", formulation="levels").variables > 0
assert evenspan.frontier(small, units=range(2, 7), deadline=16.5).least.units == 5
assert evenspan.worst("lpt", 4, 2, effort=0.01).ratio >= 1
stored = pickle.loads((here / "limited.pickle").read_bytes())
assert (stored.a == evenspan.read(here / "limited.json").a).all() and stored.min_units == [2, 1, 1, 3]

(out / "timings.csv").write_text("task,machine,cores,seconds\nx,p,1,10\nx,p,2,6\nx,p,4,4\n")
fitted = evenspan.fit(out / "timings.csv", units_column="cores")
assert fitted.measurements == 3 and math.isclose(fitted.instance.b[0, 0], 8)


def first(instance):
    return [0] * instance.tasks


plan = {"tasks": 5, "machines": 2, "instances": 3, "trace": True}
assert evenspan.study(out / "study", methods=["lpt"], **plan).done == 3
assert len(evenspan.study(out / "study", methods=["lpt", first], **plan).to_pandas()) == 6
