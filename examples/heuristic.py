"""A heuristic with three settings. docs/tutorial.md takes it from here to a paper's table."""

import evenspan
import numpy as np
from numpy.typing import NDArray


def mine(instance: evenspan.Instance, greed: float = 1, spread: float = 0, share: float = 1) -> NDArray[np.int_]:
    """Longest task first, each where its end plus greed times its own time is least."""
    times = instance.a + instance.b / (share * instance.units / instance.machines)
    loads, assignment = np.zeros(instance.machines), np.zeros(instance.tasks, int)
    for task in np.argsort(-(times.min(axis=1) + spread * np.median(times, axis=1)), kind="stable"):
        machine = assignment[task] = np.argmin(loads + (1 + greed) * times[task])
        loads[machine] += times[task, machine]
    return assignment
