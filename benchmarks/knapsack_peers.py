"""Other solvers on a 0-1 knapsack with groups, one thread each. Each gives its proved optimum, or None."""

from collections import defaultdict

from ortools.algorithms.python import knapsack_solver
from ortools.sat.python import cp_model
from pyscipopt import Model, quicksum


def _rows(instance, taken, total):
    members = defaultdict(list)
    for label, variable in zip(instance.group, taken, strict=False):
        members[label].append(variable)
    yield total(weight * x for weight, x in zip(instance.weight, taken, strict=True)) <= instance.capacity
    for group in instance.groups:
        if group.maximum is not None:
            yield total(members[group.name]) <= group.maximum
        if group.minimum:
            yield total(members[group.name]) >= group.minimum


def cpsat(instance, seconds):
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    taken = [model.new_bool_var("") for _ in instance.names]
    for row in _rows(instance, taken, lambda terms: cp_model.LinearExpr.sum(list(terms))):
        model.add(row)
    model.maximize(cp_model.LinearExpr.weighted_sum(taken, instance.profit))
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None


def scip(instance, seconds):
    model = Model()
    model.hideOutput()
    model.setParam("limits/time", seconds)
    taken = [model.addVar(vtype="B", obj=profit) for profit in instance.profit]
    for row in _rows(instance, taken, quicksum):
        model.addCons(row)
    model.setMaximize()
    model.optimize()
    return round(model.getObjVal()) if model.getStatus() == "optimal" else None


def ortools_knapsack(algorithm):
    """One of the algorithms of OR-Tools' knapsack solver, which has no groups."""

    def solve(instance, seconds):
        kind = getattr(knapsack_solver.SolverType, f"KNAPSACK_{algorithm}_SOLVER")
        solver = knapsack_solver.KnapsackSolver(kind, "")
        solver.set_time_limit(seconds)
        solver.init(instance.profit, [instance.weight], [instance.capacity])
        value = solver.solve()
        return value if solver.is_solution_optimal() else None

    return solve
