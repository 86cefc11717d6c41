from itertools import accumulate
from random import Random

import pytest

import hybrid
from hybrid_models.knapsack import Group, Knapsack

from .exhaustive import optimum, random_instance
from .test_methods import kinds


@kinds
@pytest.mark.parametrize("epsilon", [0, 7])
def test_the_bound_is_true_and_the_loss_at_most_one_item(kind, epsilon):
    for seed in range(60):
        instance = random_instance(seed, scale=10**15 if seed % 3 == 0 else 1, **kind)
        best, result = optimum(instance), hybrid.solve(instance, "lagrangian", epsilon=epsilon)
        if best is None:
            assert result.status == "infeasible"
        else:
            largest = max([0, *instance.profit]) - min([0, *instance.profit])
            assert result.objective <= best <= result.bound <= result.objective + largest + epsilon


def test_epsilon_saves_evaluations():
    instance = hybrid.generate("knapsack", items=2000, group_size=10, group_max=4, tightness=0.3)
    exact, rough = (hybrid.solve(instance, "lagrangian", epsilon=epsilon) for epsilon in (0, 5000))
    assert rough.statistics["evaluations"] < exact.statistics["evaluations"]
    assert exact.bound <= rough.bound <= exact.bound + 5000


def concave_instance(seed, *, integer, size=4):
    """In each group the weights are 3, 6, 9, … and profit, from 0, is a concave function of weight."""
    random = Random(seed)
    profit, labels, groups = [], [], []
    for name in "ABC":
        profit += accumulate(sorted((random.randint(1, 30) for _ in range(size)), reverse=True))
        labels += [name] * size
        low = random.randint(0, 2)
        groups.append(Group(name, low, random.randint(max(low, 1), 3)))
    weight = list(range(3, 3 * size + 1, 3)) * 3
    return Knapsack(profit, weight, random.randint(27, 70), group=labels, groups=groups, integer=integer)


def test_the_exactly_solvable_class_is_proved():
    for seed in range(40):
        instance = concave_instance(seed, integer=True)
        result = hybrid.solve(instance, "lagrangian")
        assert (result.status, result.objective) == ("optimal", optimum(instance))


@pytest.mark.parametrize("integer", [False, True])
def test_the_search_in_concave_groups_gives_the_bound_of_the_general_one(integer):
    for seed in range(30):
        instance = concave_instance(seed, integer=integer, size=12)
        spoiled = Knapsack(  # an item too poor to matter makes each group lose its concavity
            [*instance.profit, *[-(10**6)] * 3],
            [*instance.weight, *[18] * 3],
            instance.capacity,
            group=[*instance.group, *"ABC"],
            groups=instance.groups,
            integer=integer,
        )
        fast, general = (hybrid.solve(each, "lagrangian") for each in (instance, spoiled))
        assert fast.statistics["concave_groups"] > general.statistics["concave_groups"] == 0
        assert fast.bound == general.bound
