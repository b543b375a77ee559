"""Two shortcuts through numba's internals, which save much of the time to compile and to load.

They rest on private names, so they are taken only in the versions of numba that were tested.
Any other version compiles the same kernels in numba's own way.
"""

from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from allocation.packing.runtime.kernel_cache import KernelCache

ARE_TESTED = numba.version_info.short in {(0, 68)}


class _LinkOnlyLibrary(JITCodeLibrary):  # type: ignore[misc]
    """A helper's LLVM code, which is only ever linked into its callers.

    numba would optimise each helper together with all that it calls, and make machine code of it
    that never runs. Here that happens once, for the kernel.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return _WithoutEnvironment(self._codegen)


class _WithoutEnvironment:
    """numba's code generator, except that it writes no address into the missing machine code."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def set_env(self, name: str, environment: object) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)


class HelperCompiler(Compiler):  # type: ignore[misc]
    """numba's compiler, for a function that only kernels call."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class QuickCache(KernelCache):
    """A cache that loads machine code without first importing all that could compile it."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)
