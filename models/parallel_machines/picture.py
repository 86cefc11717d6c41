"""A Gantt chart with a row for each machine. Jobs that run together are stacked."""

from matplotlib.axes import Axes

from hybrid import Solution
from hybrid.pictures import Bar, gantt

from .instance import ParallelMachines
from .schedule import describe, to_starts


def draw(instance: ParallelMachines, solution: Solution, ax: Axes) -> None:
    starts = to_starts(instance, solution)
    bars = [
        Bar(instance.machine[k], starts[k], starts[k] + instance.duration[k], label=instance.job[k])
        for k in sorted(starts, key=lambda k: instance.machines.index(instance.machine[k]))
    ]
    gantt(ax, bars, units=instance.units)
    cost = instance.units.text("cost", sum(instance.cost[k] for k in starts))
    ax.set_title(f"{describe(instance, solution)}, cost {cost}", loc="left", fontsize=11)
    ax.set_ylabel("machine")
