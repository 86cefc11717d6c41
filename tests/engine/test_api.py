import random

import pytest
from pyscipopt import Model, quicksum

from hybrid import (
    Cut,
    Feasible,
    Infeasible,
    InputError,
    Status,
    Subproblem,
    VerificationError,
    branch_and_check,
)

from .test_pitfalls import both_schemes, fits, picking

CHECK = fits([4, 3, 2, 1], 5)


def heaviest_two(chosen, verdict, budget, checker):
    """A user's own generator. It passes if the first two items are no conflict."""
    return Infeasible(chosen[:2]) if isinstance(checker(chosen[:2], budget), Infeasible) else None


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"cuts": f"{__name__}:heaviest_two+ng"}, f"{__name__}:heaviest_two"),
        ({"cuts": [heaviest_two, "deletion"]}, "heaviest_two"),
        ({"cuts": "mine", "generators": {"mine": heaviest_two}}, "mine"),
    ],
)
def test_a_users_generator_can_be_named_in_the_strategy(options, name):
    model, x = picking([5, 4, 3, 2])
    result = branch_and_check(model, Subproblem(x, CHECK, monotone=True), **options)
    assert result.objective == 7
    assert result.statistics["generators"][name]["cuts"] > 0


@both_schemes
def test_the_model_comes_back_as_it_was(scheme):
    model, x = picking([5, 4, 3, 2])
    model.addCons(10**10 * x[0] + 10**10 * x[3] <= 2 * 10**10 - 1)
    before = model.getParams()
    first = branch_and_check(model, Subproblem(x, CHECK, repair=lambda p: [0]), scheme=scheme, seed=3)
    assert (first.objective, model.getNConss()) == (7, 1)
    assert before.items() <= model.getParams().items()
    second = branch_and_check(model, Subproblem(x, fits([4, 3, 2, 1], 9)), initial_solution=first)
    assert second.objective == 12
    model.hideOutput()
    model.optimize()
    assert model.getObjVal() >= 12


@both_schemes
def test_the_audit_names_a_wrong_cut(scheme):
    def too_eager(chosen, verdict, budget):
        return Infeasible(cuts=[x[chosen[0]] <= 0])

    model, x = picking([5, 4, 3, 2])
    with pytest.raises(
        VerificationError, match=r"\+1 x\d <= 0 from the generator 'too_eager' of subproblem 'oven'"
    ):
        branch_and_check(
            model,
            Subproblem(x, CHECK, name="oven"),
            scheme=scheme,
            cuts=too_eager,
            known_solutions=[[(variable, 1)] for variable in x],
        )


def test_the_audit_uses_solutions_found_on_the_way():
    model, x = picking([5, 4, 3, 2])
    subproblem = Subproblem(x, CHECK, separator=lambda point: [x[3] <= 0])
    with pytest.raises(VerificationError, match="from the separator"):
        branch_and_check(model, subproblem, audit=True, initial_solution=[(x[3], 1)])


@both_schemes
def test_progress_is_monotone_and_ends_at_the_result(scheme):
    model, x = picking([5, 4, 3, 2])
    steps = []
    result = branch_and_check(model, Subproblem(x, CHECK), scheme=scheme, progress=steps.append)
    objectives = [step.objective for step in steps if step.objective is not None]
    bounds = [step.bound for step in steps if step.bound is not None]
    assert objectives == sorted(objectives)
    assert bounds == sorted(bounds, reverse=True)
    assert (objectives[-1], bounds[-1], result.gap) == (7, 7, 0)


@both_schemes
def test_counts_repeat(scheme):
    def counts():
        rng = random.Random(1)
        model, x = picking([rng.randint(10, 30) for _ in range(14)])
        weights = [rng.randint(10, 30) for _ in x]
        model.addCons(quicksum(w * v for w, v in zip(weights, x, strict=True)) <= 110)
        subproblem = Subproblem(x, fits(weights, 100), monotone=True)
        result = branch_and_check(model, subproblem, scheme=scheme, seed=5, work_limit=400, time_limit=600)
        return (
            result.chosen,
            result.bound,
            [result.statistics[k] for k in ("nodes", "lp_iterations", "checks")],
        )

    assert counts() == counts()


@both_schemes
def test_masters_without_variables_or_subproblems(scheme):
    assert branch_and_check(Model(), Subproblem([], lambda c, b: Feasible(1)), scheme=scheme).witnesses == (
        1,
    )
    assert branch_and_check(Model(), Subproblem([], lambda c, b: False), scheme=scheme).status == "infeasible"
    assert branch_and_check(picking([2, -1])[0], [], scheme=scheme).objective == 2


def test_no_time_at_all_keeps_no_claim():
    model, x = picking([5, 4, 3, 2])
    result = branch_and_check(model, Subproblem(x, CHECK), time_limit=0)
    assert (result.status, result.bound) == (Status.UNKNOWN, None)
    with pytest.raises(InputError, match="no solution"):
        result.value(x[0])


@both_schemes
def test_an_unbounded_master_is_refused(scheme):
    model, x = picking([1])
    model.addVar(obj=1)
    with pytest.raises(InputError, match="unbounded"):
        branch_and_check(model, Subproblem(x, lambda c, b: True), scheme=scheme)


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("no scheme", lambda m, x: branch_and_check(m, Subproblem(x, CHECK), scheme="tree")),
        ("no cut generator 'tng'", lambda m, x: branch_and_check(m, Subproblem(x, CHECK), cuts="tng")),
        ("needs a monotone", lambda m, x: branch_and_check(m, Subproblem(x, CHECK), cuts="deletion")),
        ("cannot be imported", lambda m, x: branch_and_check(m, Subproblem(x, CHECK), cuts="os:nothing")),
        ("must be a function of", lambda m, x: branch_and_check(m, Subproblem(x, CHECK), cuts=lambda: 0)),
        ("time_limit", lambda m, x: branch_and_check(m, Subproblem(x, CHECK), time_limit=float("nan"))),
        ("not binary", lambda m, x: branch_and_check(m, Subproblem([m.addVar()], CHECK))),
        ("listed twice", lambda m, x: branch_and_check(m, Subproblem([*x, x[0]], CHECK))),
        ("another model", lambda m, x: branch_and_check(Model(), Subproblem(x, CHECK))),
        ("must be a list", lambda m, x: Subproblem(dict(enumerate(x)), CHECK)),
        ("has 4 variables", lambda m, x: branch_and_check(m, Subproblem(x, lambda c, b: Infeasible([9])))),
        (
            "bad cut",
            lambda m, x: branch_and_check(m, Subproblem(x, lambda c, b: Feasible(cuts=[Cut(x, [1], 0)]))),
        ),
        (
            "rejected",
            lambda m, x: branch_and_check(m, Subproblem(x, CHECK), initial_solution=[(v, 1) for v in x]),
        ),
    ],
)
def test_mistakes_are_named(message, call):
    with pytest.raises(InputError, match=message):
        call(*picking([5, 4, 3, 2]))


def test_solving_again_adds_nothing_to_the_model():
    model, x = picking([5, 4, 3, 2])
    sizes = set()
    for capacity, best in ((5, 7), (3, 5), (9, 12)):
        subproblem = Subproblem(x, fits([4, 3, 2, 1], capacity), repair=lambda point: [3])
        assert branch_and_check(model, subproblem).objective == best
        sizes.add((len(model.getParams()), model.getNConss(), model.getNVars()))
    assert len(sizes) == 1


def test_a_checker_may_solve_another_model_but_not_its_own():
    def nested(chosen, budget):
        inner, y = picking([1] * 4)
        return branch_and_check(inner, Subproblem(y, CHECK)).objective >= len(chosen)

    model, x = picking([5, 4, 3])
    assert branch_and_check(model, Subproblem(x, nested)).objective == 9
    with pytest.raises(InputError, match="is being solved"):
        branch_and_check(model, Subproblem(x, lambda c, b: branch_and_check(model, [])))
