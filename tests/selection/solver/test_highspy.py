"""The solver shares HiGHS with the program that calls it."""

import subprocess
import sys

import pytest

PROGRAM = """
import multiprocessing, sys
import highspy
import clonetools

def own_model(threads):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    whole = highs.addIntegral(0, 9)
    highs.addConstr(2 * whole <= 7)
    highs.maximize(whole)
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal and highs.getObjectiveValue() == 3

def select():
    rows = {f"c{row}": {f"p{bit}": row >> bit & 1 for bit in range(4)} for row in range(16)}
    assert clonetools.select(matrix=rows, size=4, seed=1).c_min == 2

def select_in_a_fork():
    child = multiprocessing.get_context("fork").Process(target=select, daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0

exec(sys.argv[1])
"""


@pytest.mark.parametrize(
    "steps",
    ["own_model(4); select(); own_model(2); select(); own_model(0)", "own_model(4); select_in_a_fork(); own_model(4)"],
)
def test_the_callers_own_models_may_use_any_number_of_threads(steps):
    done = subprocess.run([sys.executable, "-c", PROGRAM, steps], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
