"""How a benchmark's process hands its figures back."""

import json
import resource
import sys


def report(**figures):
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps(figures | {"memory": peak / 1e6}), flush=True)
