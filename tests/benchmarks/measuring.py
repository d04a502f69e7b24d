"""Timing, peak memory and table printing for the benchmark scripts in this folder."""

import json
import statistics
import subprocess
import sys
import textwrap
import time
from pathlib import Path

_CHILD = """
import json, resource, sys, time
sys.path.insert(0, {tests!r})
{setup}
_began = time.perf_counter()
{work}
_seconds = time.perf_counter() - _began
_peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
if sys.platform == "linux":  # where ru_maxrss starts from the parent's peak
    _peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
print(json.dumps([_seconds, _peak / 1e6, globals().get("note")]))
"""


def timed(work, repeats=3):
    """The median seconds of `work()`, and its last result."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds), result


def in_new_process(setup, work, env=None):
    """Run two pieces of code. Gives the seconds of `work`, the process's peak MB, and its variable `note`."""
    tests = str(Path(__file__).resolve().parents[1])
    code = _CHILD.format(tests=tests, setup=textwrap.dedent(setup), work=textwrap.dedent(work))
    done = subprocess.run(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, text=True, check=True, env=env
    )
    return tuple(json.loads(done.stdout.splitlines()[-1]))


def print_table(header, rows):
    """Print a Markdown table, a row at a time."""
    print("| " + " | ".join(header) + " |\n|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
