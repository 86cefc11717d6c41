"""A first schedule, so that a time limit rarely ends without one."""

from hybrid import Budget, Feasible

from .instance import ParallelMachines
from .machine import Machine
from .schedule import Starts


def greedy(
    instance: ParallelMachines, by_job: list[list[int]], machines: list[Machine], budget: Budget
) -> Starts | None:
    """Give each job the cheapest offer that still fits; if one is left over, the least energy instead."""

    def energy(k: int) -> float:
        return instance.duration[k] * instance.demand[k] / max(1, instance.capacity[k])

    for price in (instance.cost.__getitem__, energy):
        ranked = [sorted(offers, key=price) for offers in by_job]
        # The jobs with most to lose go first.
        ranked.sort(
            key=lambda own: (len(own) > 1, (price(own[0]) - price(own[:2][-1])) / (energy(own[0]) or 1))
        )
        if (starts := _first_fit(instance, ranked, machines, budget)) is not None:
            return starts
    return None


def _first_fit(
    instance: ParallelMachines, ranked: list[list[int]], machines: list[Machine], budget: Budget
) -> Starts | None:
    places = {k: (i, at) for i, machine in enumerate(machines) for at, k in enumerate(machine.offers)}
    witnesses: list[dict[int, int]] = [{} for _ in machines]
    starts = {}
    for offers in ranked:
        for k in offers:
            if k not in places:
                starts[k] = instance.release[k]
                break
            i, position = places[k]
            if budget.expired:
                return None
            verdict = machines[i].checker.quick(tuple(sorted((*witnesses[i], position))), budget)
            if isinstance(verdict, Feasible):
                witnesses[i] = verdict.witness
                break
        else:
            return None
    for machine, witness in zip(machines, witnesses, strict=True):
        starts.update({machine.offers[position]: start for position, start in witness.items()})
    return starts
