"""The Celery application."""

import sys
from typing import Any

from celery import Celery, signals

# Celery puts the current folder first on the import path, where any file could pose as a library.
_import_path = list(sys.path)
app = Celery("allocator")
sys.path[:] = _import_path
app.config_from_object("django.conf:settings", namespace="CELERY")


@signals.setup_logging.connect
def _keep_django_logging(**_: Any) -> None:
    """Keep Django's logging setup: Celery skips its own if this signal has a receiver."""
