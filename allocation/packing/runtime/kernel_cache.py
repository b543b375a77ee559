"""numba's cache of machine code, made to carry on when the code cannot be saved."""

import logging
from typing import Any

from numba.core.caching import FunctionCache

logger = logging.getLogger(__name__)


class KernelCache(FunctionCache):  # type: ignore[misc]
    """A kernel's cache. If saving fails, as on a full disk, the kernel still runs from memory."""

    has_failed_to_save = False  # for any kernel of this process

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            if not KernelCache.has_failed_to_save:
                message = "Compiled code was not saved in %s, so the next start compiles again: %s"
                logger.warning(message, self.cache_path, error.strerror)
            KernelCache.has_failed_to_save = True
