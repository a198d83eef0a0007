"""Loads a linear or integer program into the HiGHS solver, and runs it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from labkit.clock import Clock
from selection.solver.objectives import Program
from selection.solver.search_space import Floats, Ints, SearchSpace

Status = highspy.HighsModelStatus


class HighsModel:
    """A program in HiGHS. Its variables are the program's own, and then a count for each pattern in the pool.

    Equations tie the degrees and the size to the counts. With `at_most`, the objective may be no higher.
    """

    def __init__(
        self, program: Program, space: SearchSpace, pool: Ints, at_most: int | None = None, **options: Any
    ) -> None:
        self.highs = highspy.Highs()
        for name, value in ({"output_flag": False, "threads": 1} | options).items():
            self.highs.setOptionValue(name, value)
        self._space, self._pool = space, pool
        # How many of the variables are the program's.
        self.own = len(program.cost)
        _check(self.highs.addCols(self.own, program.cost, program.lower, program.upper, 0, *_NO_ENTRIES))
        # The order of the rows breaks ties in HiGHS, so it decides which clones a seed gives.
        if at_most is None:
            self._add_rows(program.rows, program.limits)
        self._first_equation = self.highs.getNumRow()
        columns, totals = np.arange(space.columns + 1), np.r_[np.zeros(space.columns), space.size]
        _check(self.highs.addRows(len(totals), totals, totals, space.columns, columns, columns, -np.ones(len(totals))))
        if at_most is not None:
            self._add_rows(program.rows, program.limits)
            paid = np.flatnonzero(program.cost)
            _check(self.highs.addRow(-np.inf, at_most, len(paid), paid, program.cost[paid]))
        self._add_counts(pool)

    def _add_rows(self, rows: sparse.csr_array, limits: Floats) -> None:
        floors = np.full(len(limits), -np.inf)
        _check(self.highs.addRows(len(limits), floors, limits, rows.nnz, rows.indptr, rows.indices, rows.data))

    def _add_counts(self, patterns: Ints) -> None:
        space, many = self._space, len(patterns)
        owners, rows = np.nonzero(np.c_[space.patterns[patterns], np.ones(many, dtype=np.int8)])
        starts, rows = np.searchsorted(owners, np.arange(many)).astype(np.int32), rows + self._first_equation
        lower, upper = space.lower[patterns].astype(float), space.upper[patterns].astype(float)
        entries = starts, rows.astype(np.int32), np.ones(len(rows))
        _check(self.highs.addCols(many, np.zeros(many), lower, upper, len(rows), *entries))

    def run(self, clock: Clock) -> Status:
        """Solve within the time that is left, and return how that ended."""
        # HiGHS counts the time of all runs on one model together.
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + clock.left())
        with _own_scheduler():
            self.highs.run()
        if (status := self.highs.getModelStatus()) == Status.kTimeLimit:
            clock.interrupt()
        return status

    def counts(self, values: Any) -> Floats:
        """Return the count of every pattern, given the values of the model's variables."""
        counts = np.zeros(len(self._space.upper))
        counts[self._pool] = values[self.own :]
        return counts


@contextmanager
def _own_scheduler() -> Iterator[None]:
    """Let this model and the caller's own HiGHS models each have their number of threads.

    HiGHS keeps one scheduler for each calling thread, and refuses a model that asks for another number than it has.
    """
    # Not blocking: in a forked child the old scheduler's threads do not exist, and waiting for them would never end.
    highspy.Highs.resetGlobalScheduler(False)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(False)


_NO_ENTRIES = np.zeros(0, dtype=np.int32), np.zeros(0, dtype=np.int32), np.zeros(0)


def _check(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a model.")
