"""The Celery application."""

from typing import Any

from celery import Celery, signals

app = Celery("allocator", include=["allocation.jobs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")


@signals.setup_logging.connect
def _keep_django_logging(**_: Any) -> None:
    """With a receiver for this signal, Celery leaves logging alone."""
