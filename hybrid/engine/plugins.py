"""The SCIP plugins that pass callbacks on to a Tree. They outlive a solve, and are then inert."""

from collections.abc import Callable
from typing import Any

from pyscipopt import SCIP_EVENTTYPE, SCIP_HEURTIMING, SCIP_RESULT, Conshdlr, Eventhdlr, Heur

from .tree import Tree


class Relay:
    """Calls the current tree. SCIP cannot pass an exception on, so it is kept, and the solve is ended."""

    def __init__(self) -> None:
        self.tree: Tree | None = None
        self.after_call: Callable[[], None] | None = None
        self.error: BaseException | None = None

    def call(self, method: Callable[..., Any], fallback: Any, *arguments: Any) -> dict[str, Any]:
        if self.tree is None or self.after_call is None:
            return {"result": fallback}
        if self.error is None:
            try:
                result = method(self.tree, *arguments)
                self.after_call()
                return {"result": result}
            except BaseException as error:
                self.error = error
        self.tree.model.interruptSolve()
        return {"result": fallback}


class Handler(Conshdlr):  # type: ignore[misc]
    def __init__(self, relay: Relay, variables: list[Any]) -> None:
        self.relay, self.variables = relay, variables

    def conslock(self, constraint: Any, locktype: int, positive: int, negative: int) -> None:
        # A cut may touch any variable with either sign, so SCIP may fix none for being harmless.
        for variable in self.variables:
            self.model.addVarLocksType(variable, locktype, positive + negative, positive + negative)

    def conssepalp(self, constraints: Any, useful: int) -> dict[str, Any]:
        return self.relay.call(Tree.separate, SCIP_RESULT.DIDNOTRUN)

    def consenfolp(self, constraints: Any, useful: int, rejected: bool) -> dict[str, Any]:
        if rejected:
            return {"result": SCIP_RESULT.INFEASIBLE}
        return self.relay.call(Tree.enforce_lp, SCIP_RESULT.CUTOFF)

    def consenfops(self, constraints: Any, useful: int, rejected: bool, too_good: bool) -> dict[str, Any]:
        if rejected or too_good:
            return {"result": SCIP_RESULT.INFEASIBLE if rejected else SCIP_RESULT.DIDNOTRUN}
        return self.relay.call(Tree.enforce_pseudo, SCIP_RESULT.CUTOFF)

    def consenforelax(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.SOLVELP}

    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        return self.relay.call(Tree.check, SCIP_RESULT.INFEASIBLE, solution)


class Listener(Eventhdlr):  # type: ignore[misc]
    def __init__(self, relay: Relay, every_node: bool) -> None:
        self.relay = relay
        self.events = [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.DUALBOUNDIMPROVED]
        if every_node:
            self.events.append(SCIP_EVENTTYPE.NODEFOCUSED)

    def eventinit(self) -> None:
        for event in self.events:
            self.model.catchEvent(event, self)

    def eventexit(self) -> None:
        for event in self.events:
            self.model.dropEvent(event, self)

    def eventexec(self, event: Any) -> None:
        found = event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND
        self.relay.call(Tree.take_best if found else Tree.take_bound, None)


class Repairer(Heur):  # type: ignore[misc]
    TIMING = SCIP_HEURTIMING.DURINGLPLOOP | SCIP_HEURTIMING.AFTERLPNODE

    def __init__(self, relay: Relay) -> None:
        self.relay = relay

    def heurexec(self, timing: int, infeasible: bool) -> dict[str, Any]:
        may_probe = not infeasible and timing != SCIP_HEURTIMING.DURINGLPLOOP
        return self.relay.call(Tree.repair, SCIP_RESULT.DIDNOTRUN, may_probe)
