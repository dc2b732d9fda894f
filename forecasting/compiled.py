"""The one way numerical loops are compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. Kernels release the GIL, so threads can share a panel.

    The cache notices edits to a kernel's own file only: a kernel calls no kernel from another file.
    """
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
