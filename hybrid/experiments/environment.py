"""Where a run happened: the machine, and the versions of what solved it."""

import json
import os
import platform
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import psutil

from .. import __version__


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def environment() -> str:
    machine = {
        "host": platform.node(),
        "processor": _processor(),
        "cores": usable_cores(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30),
        "system": f"{platform.system()} {platform.machine()}",
    }
    versions = {"hybrid": __version__, "python": platform.python_version()}
    versions |= {name: version(name) for name in ("pyscipopt", "ortools", "numba", "numpy")}
    return json.dumps({"machine": machine, "versions": versions})


def with_scip_version(text: str) -> str:
    """The environment with SCIP's own version. Only a worker asks, as it takes importing SCIP."""
    from pyscipopt import Model

    model, described = Model(), json.loads(text)
    described["versions"]["scip"] = (
        f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"
    )
    return json.dumps(described)


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
