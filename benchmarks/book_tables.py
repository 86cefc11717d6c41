"""Our quick results beside those of A. A. Lazarev, Scheduling Theory: Methods and Algorithms, section 4.6."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from hybrid.experiments.plan import read_plan
from hybrid.experiments.report.content import ABSENT, book_columns, figure, percent, share_solved
from hybrid.experiments.report.contradictions import contradictions
from hybrid.experiments.report.measures import (
    Comparison,
    Ratio,
    bootstrap_ratio,
    grouped,
    mean,
    shifted_geometric_mean,
)
from hybrid.experiments.report.runs import StoredRun, load_runs
from hybrid.experiments.runner import run_plan

from .common import ROOT, markdown

Runs = Sequence[StoredRun]

_NODE_SHIFT = 10
BEST = "tng+gti+ng"
COLUMNS = ("Solved", "Mean s", "Nodes", "Cuts", "PMCE", "PMCL")
# The book's figures by family, size and strategy, in the order of COLUMNS.
BOOK = {
    "4.1": {
        ("s", 40): ("99.7% 2.5", "100% 0.9", "100% 0.6", "100% 0.6", "100% 0.6"),
        ("s", 60): ("98.8% 16.6", "99.7% 6.0", "100% 3.3", "100% 3.5", "100% 3.4"),
        ("b", 40): ("100% 0.8", "100% 0.8", "100% 0.6", "100% 0.5", "- -"),
        ("b", 60): ("96.7% 38.5", "98.9% 5.9", "100% 3.3", "100% 3.5", "- -"),
    },
    "4.3": {
        ("s", 40): ("188.0 30.5 -", "85.3 4.1 34.9%"),
        ("s", 60): ("400.1 80.7 -", "267.5 10.3 42.0%"),
        ("s", 80): ("1019.3 159.5 -", "501.0 16.3 39.1%"),
        ("b", 60): ("768.0 184.5 -", "345.8 13.8 46.7%"),
        ("b", 80): ("1917.9 252.6 -", "1840.3 85.1 42.1%"),
    },
    "4.4": {
        ("s", 80): ("100% 11.8 501.0 16.3",),
        ("d-25", 80): ("99.4% 38.7 2055.6 36.6",),
        ("d-10", 80): ("96.9% 64.6 3675.5 47.6",),
    },
    "4.5": {
        ("K2=1", 60): ("100% 2.3 104.5 4.4 69.3% 0.0%",),
        ("K2=1", 80): ("100% 12.9 513.6 12.4 72.1% 0.0%",),
        ("K2=5", 60): ("100% 3.0 322.1 13.8 36.0% 0.1%",),
        ("K2=5", 80): ("100% 17.4 1040.1 37.6 39.3% 0.0%",),
        ("K2=10", 60): ("100% 5.2 467.5 16.9 47.3% 0.6%",),
        ("K2=10", 80): ("100% 7.0 295.1 11.4 19.6% 1.1%",),
        ("K2=20", 60): ("100% 3.4 176.1 6.0 27.5% 4.5%",),
        ("K2=20", 80): ("100% 10.1 155.4 3.8 12.0% 24.3%",),
    },
}
LAYOUTS = {
    "4.1": ("The five strategies", COLUMNS[:2], ("ng", "gti+ng", "gti+tng+ng", "tng+ng", BEST)),
    "4.3": ("What the cuts save", COLUMNS[2:5], ("ng", BEST)),
    "4.4": ("Weights that depend on durations", COLUMNS[:4], (BEST,)),
    "4.5": ("Slack", COLUMNS, (BEST,)),
}


def book_tables(quick: bool) -> str:
    """The plans share one store, so a run that two of them list is done once."""
    with tempfile.TemporaryDirectory() as folder:
        numbers = ["4.3"] if quick else list(BOOK)
        results = {number: _run(number, Path(folder, "runs.db"), quick) for number in numbers}
    tables = [_beside_the_book(number, runs) for number, runs in results.items()]
    return "\n\n".join(tables if quick else [_conclusions(results), *tables])


def _run(number: str, store: Path, quick: bool) -> Runs:
    plan = read_plan(
        ROOT / "benchmarks" / "plans" / f"table-{number}-quick.toml", sample=1 if quick else None
    )
    wanted = {(task.instance.name, task.configuration.name) for task in plan.tasks()}
    print(f"table {number}: {len(wanted)} runs", flush=True)
    run_plan(plan, store)
    runs = [run for run in load_runs(store) if (run.instance.name, run.configuration) in wanted]
    for fault in (*contradictions(runs), *(run.error for run in runs if run.error)):
        raise SystemExit(fault)
    return runs


def _beside_the_book(number: str, runs: Runs) -> str:
    title, columns, strategies = LAYOUTS[number]
    ours = grouped(runs, lambda run: (run.instance.label, run.instance.size, run.configuration))
    rows = []
    for (label, size), figures in BOOK[number].items():
        for strategy, theirs in zip(strategies, figures, strict=True):
            if own := ours.get((label, size, strategy)):
                cells = book_columns(own)
                pairs = (
                    f"{cells[name]} ({cell})" for name, cell in zip(columns, theirs.split(), strict=True)
                )
                rows.append([label, size, strategy, len(own), *pairs])
    return f"### Table {number}: {title}\n\n" + markdown(["Set", "Jobs", "Strategy", "Runs", *columns], rows)


def _conclusions(results: dict[str, Runs]) -> str:
    rows = [
        *_on_strategies(results["4.1"]),
        *_on_cuts(results["4.3"]),
        _on_weights(results["4.4"]),
        *_on_slack(results["4.5"]),
    ]
    return "### The book's conclusions\n\n" + markdown(["The book", "Here", "Holds?"], rows)


def _verdict(holds: bool, leans: bool = False) -> str:
    return "yes" if holds else "in part" if leans else "no"


def _on_strategies(runs: Runs) -> Iterator[list[str]]:
    tight = ("gti+tng+ng", "tng+ng", BEST)
    for claim, families, strategy, rivals in (
        ("`gti` beats plain no-goods", "sb", "gti+ng", ["ng"]),
        ("`tng` beats `gti` (in its table 4.1)", "sb", "tng+ng", ["gti+ng"]),
        (f"`{BEST}` is the best on set s", "s", BEST, tight[:2]),
        ("`tng+ng` is the best on set b", "b", "tng+ng", tight[:1]),
    ):
        own = [run for run in runs if run.instance.label in families]
        comparison = Comparison(own, 0.1)
        nodes = {(run.configuration, run.case): run.statistic("nodes") or 0 for run in own}
        evidence, intervals = [], []
        for rival in rivals:
            pairs = [
                [(nodes[strategy, case], nodes[rival, case])] for case in sorted(comparison.common_cases)
            ]
            ratio = bootstrap_ratio(pairs, _NODE_SHIFT)
            intervals.append(ratio.interval or (1, 1))
            shares = " to ".join(share_solved(comparison.runs[name]) for name in (strategy, rival))
            time = _shown(comparison.ratio(strategy, rival))
            evidence.append(
                f"`{strategy}` over `{rival}`: nodes {_shown(ratio)}, time {time}, solved {shares}"
            )
        better, worse = all(high < 1 for _, high in intervals), any(low > 1 for low, _ in intervals)
        yield [claim, "; ".join(evidence), "not shown" if better == worse else _verdict(better)]


def _shown(ratio: Ratio | None) -> str:
    assert ratio is not None and ratio.interval is not None
    return f"{ratio.value:.2f} ({ratio.interval[0]:.2f}–{ratio.interval[1]:.2f})"


def _on_cuts(runs: Runs) -> Iterator[list[str]]:
    pairs = [own for own in grouped(runs, lambda run: run.case).values() if all(run.solved for run in own)]
    by_name = grouped((run for own in pairs for run in own), lambda run: run.configuration)

    def saving(count: Callable[[StoredRun], float | None]) -> tuple[float, str]:
        plain, strong = (mean(map(count, by_name[name])) or 0.0 for name in ("ng", BEST))
        return (
            plain / strong,
            f"{figure(strong)} against {figure(plain)} on the {len(pairs)} instances both solve",
        )

    factor, evidence = saving(lambda run: run.statistic("nodes"))
    yield [f"`{BEST}` needs far fewer nodes than `ng`", evidence, _verdict(factor >= 1.5, factor > 1)]
    factor, evidence = saving(lambda run: run.cuts)
    yield ["It needs an order of magnitude fewer cuts", evidence, _verdict(factor >= 7, factor >= 2)]
    pmce = _mean(by_name[BEST], "pmce") or 0.0
    yield ["Modified Carlier drops 40–50% of a set", percent(pmce), _verdict(pmce >= 40, pmce >= 20)]


def _mean(runs: Runs, statistic: str) -> float | None:
    return mean(run.statistic(statistic) for run in runs)


def _typical_nodes(runs: Runs) -> float:
    """Unsolved runs count with the nodes that they reached, so that hard instances do not drop out."""
    return shifted_geometric_mean([run.statistic("nodes") or 0 for run in runs], _NODE_SHIFT)


def _on_weights(runs: Runs) -> list[str]:
    sets = grouped(runs, lambda run: run.instance.label)
    nodes = {label: _typical_nodes(sets[label]) for label in ("s", "d-25", "d-10")}
    evidence = "; ".join(
        f"{label}: {figure(count)} nodes, {share_solved(sets[label])} solved"
        for label, count in nodes.items()
    )
    harder = nodes["s"] < min(nodes["d-25"], nodes["d-10"])
    verdict = _verdict(harder and nodes["d-25"] < nodes["d-10"], harder)
    return ["Set d is harder than s, the more so for a small δ", evidence, verdict]


def _on_slack(runs: Runs) -> Iterator[list[str]]:
    narrow = [run for run in runs if run.instance.label == "K2=1"]
    wide = [run for run in runs if run.instance.label != "K2=1"]
    few, many = _typical_nodes(wide), _typical_nodes(narrow)
    evidence = f"{figure(many)} nodes for K2 = 1, {figure(few)} for the others"
    yield ["Little slack needs more nodes", evidence, _verdict(many > few)]
    high, low = (_mean(own, "pmce") or 0.0 for own in (narrow, wide))
    evidence = f"{percent(high)} against {percent(low)}"
    yield ["There, PMCE is more than twice as high", evidence, _verdict(high > 2 * low, high > low)]
    limited = _mean(narrow, "pmcl")
    evidence = f"PMCL {percent(limited)} against {percent(_mean(wide, 'pmcl'))}"
    yield [
        "There, the node limit is never reached",
        evidence,
        ABSENT if limited is None else _verdict(not limited),
    ]
