"""Parallel machines: published optima, speed against CP-SAT and BendersLib, and memory over many solves."""

import csv
import os
import platform
import time
from functools import partial
from importlib.util import find_spec

import psutil

import hybrid

from .common import DATA, geometric_mean, main, markdown

LIMIT = 20.0
FOLDERS = ("jain_grossmann", "hooker_disjunctive", "hooker_cumulative")
OURS = "branch-and-check"


def files(folder):
    paths = sorted((DATA / folder).glob("*"))
    return [path for path in paths if path.suffix not in (".md", ".csv")]


def generated(count):
    families = ("cumulative", "disjunctive")
    return {
        f"generated {seed}": hybrid.generate(
            "parallel-machines", families[seed % 2], seed=seed, jobs=8, load=0.6
        )
        for seed in range(count)
    }


def proved(method):
    def solve(instance, limit):
        result = hybrid.solve(instance, method, time_limit=limit)
        return result.objective if result.status == "optimal" else None

    return solve


def machine():
    return f"Measured on {os.cpu_count()} cores ({platform.machine()}), Python {platform.python_version()}."


def optima(quick):
    """Every listed optimum; and on the cumulative files, each method's bound against the other's schedule."""
    if not all(files(folder) for folder in FOLDERS):
        return "Skipped: set HYBRID_DATA to the folder of benchmark files."
    rows, notes = [], []
    for folder in FOLDERS[:2]:
        with open(DATA / folder / "optima.csv", encoding="utf-8") as file:
            listed = {row["instance"]: int(row["optimum"]) for row in csv.DictReader(file)}
        paths = files(folder)[: 2 if quick else None]
        found = {path.stem: proved(OURS)(hybrid.read(path), LIMIT) for path in paths}
        print(folder, found, flush=True)
        compared = found.keys() & listed.keys()
        wrong = sum(found[name] != listed[name] for name in compared)
        solved = sum(value is not None for value in found.values())
        rows.append((folder, len(paths), solved, f"{len(compared)} listed optima", wrong))
        notes += [f"`{name}` is {value}" for name, value in found.items() if name.startswith("job20")]
    paths, solved, both, wrong = files(FOLDERS[2])[: 2 if quick else None], 0, 0, 0
    for path in paths:
        instance = hybrid.read(path)
        ours, whole = hybrid.solve(instance, time_limit=LIMIT), hybrid.solve(instance, "cpsat", time_limit=2)
        print(path.stem, ours.objective, ours.bound, whole.objective, whole.bound, flush=True)
        solved += ours.status == "optimal"
        both += ours.status == whole.status == "optimal"
        wrong += _contradicts(ours, whole) or _contradicts(whole, ours)
    rows.append((FOLDERS[2], len(paths), solved, f"CP-SAT: {both} optima, and its bounds on the rest", wrong))
    table = markdown(("Set", "Files", "Proved", "Compared with", "Disagreements"), rows)
    return f"{table}\n\nProved: {', '.join(notes)}." if notes else table


def _contradicts(first, second):
    if second.objective is None:
        return False
    return first.status == "infeasible" or (first.bound is not None and first.bound > second.objective)


def _solvers():
    """Each solver, with the step at which it samples a folder's files."""
    solvers = {OURS: (proved(OURS), 1), "CP-SAT": (proved("cpsat"), 1)}
    if find_spec("benderslib") is None:
        print("BendersLib is skipped: pip install benderslib")
        return solvers
    from .benderslib_machines import solve

    return {**solvers, "BendersLib": (solve, 5), "BendersLib, equipped": (partial(solve, equipped=True), 5)}


def peers(quick):
    warm_up = generated(2)
    if quick:
        instances = [(0, label, instance) for label, instance in warm_up.items()]
    elif all(files(folder) for folder in FOLDERS):
        instances = [
            (k, path.name, hybrid.read(path)) for each in FOLDERS for k, path in enumerate(files(each))
        ]
    else:
        raise SystemExit("set HYBRID_DATA to the folder of benchmark files")
    solvers = _solvers()
    for solve, _ in [] if quick else solvers.values():  # load libraries and kernels
        for instance in warm_up.values():
            solve(instance, LIMIT)
    seconds, values = {name: {} for name in solvers}, {name: {} for name in solvers}
    for number, label, instance in instances:
        for name, (solve, step) in solvers.items():
            if number % step == 0:
                start = time.perf_counter()
                value = values[name][label] = solve(instance, LIMIT)
                seconds[name][label] = LIMIT if value is None else min(LIMIT, time.perf_counter() - start)
                print(f"{label}: {name} {value} in {seconds[name][label]:.2f} s", flush=True)
        if len({found.get(label) for found in values.values()} - {None}) > 1:
            raise SystemExit(f"{label}: the optima disagree")
    return f"{_summary(seconds, values)}\n\n{_details(seconds, values)}\n\n{machine()}"


def _summary(seconds, values):
    rows = []
    for name, times in list(seconds.items())[1:]:
        ratios = {label: spent / seconds[OURS][label] for label, spent in times.items()}
        slow = [ratios[label] for label, spent in times.items() if spent > 1]
        counts = [sum(values[solver][label] is not None for label in times) for solver in (name, OURS)]
        speed_ups = [f"{geometric_mean(part):.1f}×" if part else "" for part in (slow, ratios.values())]
        rows.append((name, len(times), *counts, len(slow), *speed_ups))
    header = ("Peer", "Instances", "Peer proved", "We proved", "Peer over 1 s", "Speed-up on those", "On all")
    return markdown(header, rows)


def _details(seconds, values):
    """Seconds on the instances that take some solver over a second."""

    def cell(name, label):
        if label not in seconds[name]:
            return ""
        return "limit" if values[name][label] is None else f"{seconds[name][label]:.2f}"

    rows = []
    for label in seconds[OURS]:
        if any(times.get(label, 0) > 1 for times in seconds.values()):
            known = {found.get(label) for found in values.values()} - {None}
            rows.append((label, min(known, default="open"), *(cell(name, label) for name in seconds)))
    return markdown(("Instance", "Optimum", *(f"{name} (s)" for name in seconds)), rows)


def memory(quick):
    instances, process, rows = list(generated(10).values()), psutil.Process(), []
    total = 20 if quick else 1100
    for count in range(1, total + 1):
        hybrid.solve(instances[count % 10], ("iterative", OURS)[count // 10 % 2], time_limit=LIMIT)
        if count == total or count % 200 == 100:
            rows.append((count, f"{process.memory_info().rss / 2**20:.1f}", process.num_threads()))
            print(*rows[-1], flush=True)
    return markdown(("Solves", "Resident MiB", "Threads"), rows)


if __name__ == "__main__":
    main(__doc__, {"machines-optima": optima, "machines-peers": peers, "machines-memory": memory})
