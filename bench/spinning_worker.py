"""A worker in pure Python that computes for 2 ms on each instance."""

import json
import sys
import time

for line in sys.stdin:
    end = time.thread_time() + 0.002
    times = json.loads(line)["instance"]["a"]
    while time.thread_time() < end:
        sum(range(1000))
    print(json.dumps({"assignment": [row.index(min(row)) for row in times]}), flush=True)
