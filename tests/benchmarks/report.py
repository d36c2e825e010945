"""How a benchmark's process hands its figures back."""

import json
import os
import resource
import sys
from pathlib import Path


def report(**figures):
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps(figures | {"memory": peak / 1e6}), flush=True)


def resident():
    """Megabytes, now."""
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6
