#!/usr/bin/env python3
"""An outside program as a method: the longest task first, each where it would end first.

evenspan study --tasks 30 --machines 4 --methods lpt --command 'mine=python3 own_program.py {instance}' --out runs/mine
"""

import json
import math
import sys


def assign(a: list[list[float | None]], b: list[list[float]], units: float) -> list[int]:
    machines = range(len(a[0]))
    serial = [[math.inf if time is None else time for time in row] for row in a]  # null bars a pair.
    times = [[serial[i][k] + b[i][k] * len(machines) / units for k in machines] for i in range(len(a))]
    loads = [0.0 for _ in machines]
    assignment = [0] * len(times)
    for i in sorted(range(len(times)), key=lambda task: -min(times[task])):
        end, machine = min((loads[k] + times[i][k], k) for k in machines)
        assignment[i], loads[machine] = machine, end
    return assignment


with open(sys.argv[1]) as file:
    instance = json.load(file)
# A schedule without units gets the best split of its assignment.
json.dump({"assignment": assign(instance["a"], instance["b"], instance["units"])}, sys.stdout)
