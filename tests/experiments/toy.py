"""A user's own problem, whose methods misbehave on request. Tests copy this file beside their plans."""

import os
import signal
import time
from dataclasses import dataclass
from pathlib import Path

import hybrid
from hybrid import Generator, Method, Option, Outcome
from hybrid.clock import CLOCK


@dataclass(frozen=True)
class Toy:
    """Pick a value of at least `least`."""

    least: int


def verify(toy, solution):
    value = solution["values"][0]["value"]
    if value < toy.least:
        raise hybrid.VerificationError("too small")
    return value


def pick(toy, run, log=None, gate=None, fault=None, excess=0):
    """From the fourth instance on, wait until the file `gate` exists. A `fault` strikes the second."""
    if log:
        with open(log, "a") as file:
            print(toy.least, os.getpid(), os.getppid(), file=file)
    while gate and toy.least >= 3 and not Path(gate).exists():
        time.sleep(0.01)
    if fault and toy.least == 1:
        FAULTS[fault]()
    return Outcome({"values": [{"value": toy.least + excess}]}, toy.least + excess, statistics={"nodes": 3})


def compile_slowly():
    with CLOCK:
        time.sleep(1.5)


FAULTS = {
    "raise": lambda: 1 / 0,
    "die": lambda: os.kill(os.getpid(), signal.SIGKILL),
    "hang": lambda: time.sleep(600),
    "hoard": lambda: (b"x" * (400 << 20), time.sleep(600)),
    "compile": compile_slowly,
}
OPTIONS = [Option("log", ""), Option("gate", ""), Option("fault", ""), Option("excess", "", int)]

hybrid.register(
    hybrid.Problem(
        "toy",
        instance_type=Toy,
        methods={"pick": Method(pick, options=OPTIONS)},
        verify=verify,
        generators={"plain": Generator(lambda seed: Toy(seed))},
    )
)
