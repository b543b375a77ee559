"""Child processes that are restarted when they die, and that never outlive their parent."""

import logging
import os
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

logger = logging.getLogger(__name__)

# A child's standard input is a pipe from this process, and closes however this process ends,
# SIGKILL included. A shell waits for that beside the child, then kills their process group.
_WATCHDOG_SCRIPT = 'exec 9<&0; (read _ <&9; kill -s KILL 0) & exec "$@" </dev/null 9<&-'
_GRACE_SECONDS = 3
_RESTART_SECONDS = 2


@dataclass
class Child:
    """A supervised process in its own process group. It inherits the descriptors in `inherited`."""

    name: str
    command: Sequence[str]
    environment: Mapping[str, str]
    inherited: Sequence[int] = ()

    def start(self) -> None:
        """Start the process under the watchdog, which kills it if this process ends."""
        self._started = time.monotonic()
        self._process = subprocess.Popen(
            ["/bin/sh", "-c", _WATCHDOG_SCRIPT, "ad-allocator", *self.command],
            stdin=subprocess.PIPE,
            env=self.environment,
            pass_fds=self.inherited,
            start_new_session=True,
        )

    def restart_if_dead(self) -> None:
        """Restart the process if it has ended, at most once every `_RESTART_SECONDS`."""
        if self._process.poll() is not None and time.monotonic() - self._started > _RESTART_SECONDS:
            logger.warning("The %s ended with %d; restarting.", self.name, self._process.returncode)
            self.stop()
            self.start()

    def stop(self) -> None:
        """Ask the process to end, wait up to `_GRACE_SECONDS`, and then kill its whole group."""
        self._process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_GRACE_SECONDS)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.communicate()
