"""A search is a good guest: other threads run, Ctrl-C works, and nothing is left behind."""

import gc
import os
import random
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import restructure

SMALL = {"problem": "knapsack", "capacity": 9, "items": [{"id": it, "value": it, "weight": 4} for it in range(8)]}
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")


def endless():
    """Channels for 150 access points, which no search proves."""
    dice = random.Random(1)
    links = [{"from": a, "to": b} for a in range(150) for b in range(a) if dice.random() < 0.2]
    slots = [{"id": it, "capacity": "inf"} for it in "xyz"]
    rules = [{"rule": "apart", "links": links, "penalty": 1}]
    return {"problem": "assignment", "items": list(range(150)), "slots": slots, "rules": rules}


def threads():
    return len(os.listdir("/proc/self/task"))


def resident_bytes():
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


@on_linux
def test_another_thread_runs_during_a_search_and_ctrl_c_ends_it():
    before = threads()

    def interrupt():
        while threads() < before + 2:
            pass
        os.kill(os.getpid(), signal.SIGINT)

    instance, other = endless(), threading.Thread(target=interrupt)
    other.start()
    with pytest.raises(KeyboardInterrupt):
        restructure.solve(instance, time_limit=120)
    other.join()
    assert restructure.solve(SMALL).value == 13


@on_linux
def test_a_thousand_calls_leave_no_thread_and_no_memory_behind():
    def call(times):
        for _ in range(times):
            assert restructure.solve(SMALL).value == 13
        return threads(), resident_bytes()

    (threads_before, before), (threads_after, after) = call(300), call(1000)
    # A thread that has been joined may stay in the list for a moment.
    assert threads_after <= threads_before + 1 and after - before < 4_000_000


def test_pandas_is_optional():
    script = f"""
import sys
sys.modules["pandas"] = None
import restructure
plan = restructure.solve({SMALL})
print(plan.value)
plan.to_pandas()
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert run.stdout == "13\n" and "to_pandas() needs pandas" in run.stderr
