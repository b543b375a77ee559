"""How kernels are compiled and where their machine code is kept."""

import hashlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import UserProvidedCacheLocator
from numba.core.compiler import Compiler
from numba.core.registry import cpu_target

from allocation.packing.runtime import shortcuts
from allocation.packing.runtime.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_COMPILED = re.compile(rb"@kernel|@helper|np\.dtype")


class _ByContent(UserProvidedCacheLocator):  # type: ignore[misc]
    """Tells numba to keep machine code by the sources' content.

    Its own choice goes by their path, so each install would compile anew.
    """

    def get_cache_path(self) -> str:
        return cache_folder()

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_ByContent":
        return cls(function, file)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    # numba reads this setting while decorating; other users of numba keep their own.
    previous = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{_ByContent.__name__}"
    try:
        compiled = _compile(function, nogil=True, cache=bool(cache_folder()))
        if cache_folder():
            cache_class = shortcuts.QuickCache if shortcuts.ARE_TESTED else KernelCache
            compiled._cache = cache_class(function)  # type: ignore[attr-defined]
        return compiled
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = previous


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, into its callers."""
    compiler = shortcuts.HelperCompiler if shortcuts.ARE_TESTED else Compiler
    return _compile(function, forceinline=True, no_cpython_wrapper=True, pipeline_class=compiler)


def _compile(function: Function, **options: object) -> Function:
    # Kernels get their arrays from Python and allocate nothing. Without numba's runtime, passing
    # a tuple of arrays to a helper costs no reference counting.
    jit = numba.njit(_nrt=False, error_model="numpy", no_cfunc_wrapper=True, **options)
    return cast(Function, jit(function))


@cache
def cache_folder() -> str:
    """Return a writable folder named after the kernels, the compiler and the CPU, or "" if none is.

    numba by itself misses a change to a helper that lives in another file. It does tell CPUs apart,
    so the markers of what is cached must not be shared between them either.
    """
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    digest = hashlib.sha256(b"".join(s for s in sources if _COMPILED.search(s)))
    cpu = cpu_target.target_context.codegen().magic_tuple()  # architecture, name and features
    digest.update(f"{numba.__version__} {sys.version_info[:2]} {cpu}".encode())
    try:
        root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
        folder = Path(root or Path.home() / ".cache", "ad-allocator", digest.hexdigest()[:16])
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        _clear_if_damaged(folder)
    except (OSError, RuntimeError):
        return ""
    return str(folder)


def _clear_if_damaged(folder: Path) -> None:
    """Empty the cache if a crash or a full disk has cut a file short, as numba fails on that."""
    files = list(folder.rglob("*.nb[ic]"))
    if not all(map(_is_whole_pickle, files)):
        for file in (*folder.glob("*.done"), *files):
            file.unlink(missing_ok=True)


def _is_whole_pickle(file: Path) -> bool:
    with file.open("rb") as stream:
        stream.seek(max(0, file.stat().st_size - 1))
        return stream.read() == pickle.STOP
