"""How hot loops are compiled. Importing this module imports numba, so import it only where kernels live."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from .clock import CLOCK

__all__ = ["Bools", "Flag", "Floats", "Ints", "kernel", "stopped"]

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Flag = NDArray[np.uint8]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use, without the GIL so that a budget can stop it, and keep the code on disk."""
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        _ANNOUNCER.fate = "no folder can keep them, so set NUMBA_CACHE_DIR to one that can be written"
        return cast(_Function, numba.njit(**options)(function))


def _load_flag(_context: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        value = builder.load_atomic(array.data, "monotonic", 1)
        return builder.icmp_unsigned("!=", value, value.type(0))

    return types.boolean(flag), generate


stopped: Callable[[Flag], bool] = intrinsic(_load_flag)
"""Inside a kernel: whether `Budget.flag` is raised. A plain read could be hoisted out of the loop."""


class _PauseClock(event.Listener):  # type: ignore[misc]
    def on_start(self, _: Any) -> None:
        CLOCK.pause()

    def on_end(self, _: Any) -> None:
        CLOCK.resume()


class _Announce(event.Listener):  # type: ignore[misc]
    said = False
    fate = "they are kept for later runs"

    def on_start(self, _: Any) -> None:
        if not self.said:
            self.said = True
            logging.getLogger("hybrid").warning("Compiling kernels for this machine; %s.", self.fate)

    def on_end(self, _: Any) -> None:
        pass


_ANNOUNCER = _Announce()
event.register("numba:compiler_lock", _PauseClock())
event.register("numba:compile", _ANNOUNCER)
