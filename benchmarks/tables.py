"""How reading grows with a table's size, and what it costs to refuse a file that is past a limit."""

import json
import random
import statistics
import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from .common import main, markdown
from .oversized import CASES, SLOW_CASES, read_capped

HEADER = ("job", "release", "duration", "due", "weight")
FORMS = ("CSV, whole numbers", "CSV, dates and decimal commas", "JSON")


def _jobs(count: int) -> Iterator[tuple[str, int, int, int, int]]:
    rng = random.Random(0)
    for job in range(count):
        release, duration = rng.randrange(10**6), rng.randint(1, 100)
        yield f"J{job:07}", release, duration, release + duration + rng.randrange(500), rng.randint(1, 100)


def _lines(form: str, count: int) -> Iterator[str]:
    if form == FORMS[0]:
        yield ",".join(HEADER)
        yield from (",".join(map(str, job)) for job in _jobs(count))
    elif form == FORMS[1]:
        yield ";".join(HEADER)
        for name, release, duration, due, weight in _jobs(count):
            first, last = (datetime(2026, 1, 1) + timedelta(minutes=minutes) for minutes in (release, due))
            yield f"{name};{first};{duration}min;{last};{weight},5"
    else:
        yield json.dumps(
            {"version": 1, "jobs": [dict(zip(HEADER, job, strict=True)) for job in _jobs(count)]}
        )


def growth(quick: bool) -> str:
    small, large = (1_000, 10_000) if quick else (100_000, 1_000_000)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for form in FORMS:
            for count in (small, large):
                Path(folder, str(count)).write_text("\n".join(_lines(form, count)))
            runs: dict[int, list[dict[str, Any]]] = {small: [], large: []}
            for count in (small, large) if quick else (small, small, large, small, small) * 4:
                run = read_capped(Path(folder, str(count)))
                if run["message"]:
                    raise SystemExit(f"{form}, {count:,} rows: {run['message']}")
                print(f"{form}, {count:,} rows: {run['seconds']:.2f} s", flush=True)
                runs[count].append(run)
            seconds = [statistics.mean(run["seconds"] for run in same) for same in runs.values()]
            memory = [max(1, *(run["bytes"] for run in same)) / 10**6 for same in runs.values()]
            times = [*(f"{one:.2f} s" for one in seconds), f"{seconds[1] / seconds[0]:.1f}"]
            rows.append([form, *times, *(f"{one:.0f} MB" for one in memory), f"{memory[1] / memory[0]:.1f}"])
    sizes = (f"{small:,}", f"{large:,}")
    titles = [title for what in ("Time", "Memory") for title in (*(f"{what}, {n}" for n in sizes), "Ratio")]
    return markdown(["Form", *titles], rows)


def refusals(quick: bool) -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, (make, words) in list(CASES.items())[:3] if quick else (CASES | SLOW_CASES).items():
            make(path := Path(folder, "file"))
            run = read_capped(path)
            if words not in run["message"]:
                raise SystemExit(f"{name}: expected {words!r}, but got {run['message']!r}")
            print(f"{name}: {run['seconds']:.2f} s", flush=True)
            size = f"{path.stat().st_size / 10**6:,.2f} MB"
            rows.append([name, size, f"{run['seconds']:.2f} s", f"{run['bytes'] / 10**6:.0f} MB"])
    return markdown(["File", "Size", "Refused after", "Memory"], rows)


if __name__ == "__main__":
    main(__doc__, {"reading-growth": growth, "reading-refusals": refusals})
