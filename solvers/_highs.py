"""Solving a Pyomo model with HiGHS, within a run's time limit and with a bound that is valid."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np

from eea_bench import NotApplicable, Problem

from ._links import Floats, Ints

Ending = Literal["solved", "infeasible", "stopped"]

# What Pyomo takes to build a variable with its share of the constraints and hand it over.
_BUILD_S_PER_VARIABLE = 1e-4
# However long the time limit, Pyomo and HiGHS must hold the model in memory.
_MOST_VARIABLES = 1_000_000

_RELATIVE_GAP, _ABSOLUTE_GAP, _DUAL_TOLERANCE = 1e-9, 1e-6, 1e-7
_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": _RELATIVE_GAP,
    "mip_abs_gap": _ABSOLUTE_GAP,
    "mip_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": _DUAL_TOLERANCE,
}


def require_buildable(problem: Problem, variables: int, cost: float = 1.0) -> None:
    """`cost` is the work for each variable, where the load-indexed model's is 1."""
    build_s = variables * cost * _BUILD_S_PER_VARIABLE
    if variables > _MOST_VARIABLES or build_s > problem.time_limit_s:
        limit = f"the time limit of {problem.time_limit_s:g} s"
        raise NotApplicable(
            f"the model has {variables:,} variables: too large to build within "
            + (limit if build_s > problem.time_limit_s else "ordinary memory")
        )


class Highs:
    """A model's constraints, for one objective after another. Vectors follow `variables`."""

    def __init__(self, problem: Problem, model: Any, variables: Sequence[Any]) -> None:
        self._problem, self._lp = problem, _compiled(model, variables)
        self._whole = np.array([variable.is_integer() for variable in variables])
        self._cuts: list[tuple[Ints, int]] = []
        # HiGHS overruns its limit, and the more so the larger the model.
        self._reserve_s = 0.2 * len(variables) * _BUILD_S_PER_VARIABLE
        # Two answers differ in two variables for each user and station, each priced inexactly.
        choices = problem.instance.user_count + problem.instance.station_count
        self.slack = 2 * _ABSOLUTE_GAP + 2 * choices * _DUAL_TOLERANCE
        """How far HiGHS's tolerances can put its own bound too low. Bounds given out include it."""

    def allow_at_most(self, count: int, columns: Ints) -> None:
        self._cuts.append((columns, count))

    def maximise(
        self,
        costs: Floats,
        on_solution: Callable[[Floats], None],
        on_bound: Callable[[float], None],
        enough: Callable[[], bool],
        start: Floats | None = None,
    ) -> Ending:
        """Report each better solution and bound as it comes, until `enough` or the time limit."""
        import highspy

        budget_s = self._problem.time_left_s() - self._reserve_s
        if budget_s <= 0:
            return "stopped"
        highs, is_mip, lowest = self._prepared(costs, budget_s), self._whole.any(), math.inf

        def report(bound: float) -> None:
            nonlocal lowest
            if -math.inf < bound < lowest:
                lowest = bound
                on_bound(bound + self.slack + _RELATIVE_GAP * abs(bound))

        def on_poll(event: Any) -> None:
            report(event.data_out.mip_dual_bound)
            if enough():
                event.interrupt()

        if is_mip:
            self._make_whole(highs, start)
            highs.cbMipInterrupt += on_poll
            highs.cbMipImprovingSolution += lambda event: on_solution(
                np.array(event.data_out.mip_solution)
            )
        highs.run()
        ending, info = _ending(highs), highs.getInfo()
        if ending == "solved" or (is_mip and ending == "stopped"):
            if info.primal_solution_status == highspy.kSolutionStatusFeasible:
                on_solution(np.array(highs.getSolution().col_value))
            report(info.mip_dual_bound if is_mip else info.objective_function_value)
        return ending

    def explore(
        self, costs: Floats, barred: Ints, nodes: int, start: Floats | None
    ) -> Floats | None:
        """The best solution of a short search without the `barred` variables. It bounds nothing."""
        import highspy

        highs = self._prepared(costs, self._problem.time_left_s() / 4)
        _allow_at_most(highs, 0, barred)
        highs.setOptionValue("mip_max_nodes", nodes)
        self._make_whole(highs, start)
        highs.run()
        found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        return np.array(highs.getSolution().col_value) if found else None

    def vertex(self, solution: Floats) -> Floats | None:
        """A best vertex of the LP that is left with the solution's whole-numbered variables."""
        highs, whole = self._loaded(), np.flatnonzero(self._whole)
        fixed = solution[whole].round()
        highs.changeColsBounds(whole.size, whole, fixed, fixed)
        highs.run()
        return np.array(highs.getSolution().col_value) if _ending(highs) == "solved" else None

    def _prepared(self, costs: Floats, budget_s: float) -> Any:
        import highspy

        # HiGHS refuses to run if this process has used it before with another number of threads.
        highspy.Highs.resetGlobalScheduler(True)
        self._lp.col_cost_ = costs
        highs = self._loaded()
        highs.setOptionValue("time_limit", max(budget_s, 0.0))
        return highs

    def _make_whole(self, highs: Any, start: Floats | None) -> None:
        whole = np.flatnonzero(self._whole)
        highs.changeColsIntegrality(whole.size, whole, np.ones(whole.size, dtype=np.uint8))
        if start is not None:
            highs.setSolution(start.size, np.arange(start.size), start)

    def _loaded(self) -> Any:
        import highspy

        highs = highspy.Highs()
        for option, value in {**_OPTIONS, "threads": self._problem.threads}.items():
            highs.setOptionValue(option, value)
        if highs.passModel(self._lp) == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS refused the model")
        for columns, count in self._cuts:
            _allow_at_most(highs, count, columns)
        return highs


def _allow_at_most(highs: Any, count: int, columns: Ints) -> None:
    if count == 0:
        highs.changeColsBounds(columns.size, columns, *np.zeros((2, columns.size)))
    else:
        highs.addRow(-math.inf, count, columns.size, columns, np.ones(columns.size))


def _compiled(model: Any, variables: Sequence[Any]) -> Any:
    import highspy
    from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
    from scipy.sparse import csc_array

    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    column_of = {id(variable): column for column, variable in enumerate(variables)}
    column = np.array([column_of[id(variable)] for variable in form.columns])
    entries, side = form.A.tocoo(), np.array([row.bound_type for row in form.rows])
    matrix = csc_array(
        (entries.data, (entries.row, column[entries.col])), (side.size, len(variables))
    )
    lp = highspy.HighsLp()
    lp.sense_ = highspy.ObjSense.kMaximize
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_lower_ = [variable.lb for variable in variables]
    lp.col_upper_ = [math.inf if variable.ub is None else variable.ub for variable in variables]
    lp.row_lower_ = np.where(side > 0, -math.inf, form.rhs)
    lp.row_upper_ = np.where(side < 0, math.inf, form.rhs)
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    return lp


def _ending(highs: Any) -> Ending:
    status = highs.getModelStatus()
    endings: dict[str, Ending] = {
        "kOptimal": "solved",
        "kInfeasible": "infeasible",
        "kUnboundedOrInfeasible": "infeasible",  # Every objective here is bounded.
        "kTimeLimit": "stopped",
        "kInterrupt": "stopped",
    }
    if status.name not in endings:
        raise RuntimeError(f"HiGHS ended with: {highs.modelStatusToString(status)}")
    return endings[status.name]
