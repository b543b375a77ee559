"""A result's link opens it, so links stay out of the logs."""

import logging
import re

_TOKEN = re.compile(r"(/results/|/allocations/|uploads/)[\w-]{20,}")


class Discreet(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        record.msg, record.args = _TOKEN.sub(r"\1…", record.getMessage()), None
        return not record.msg.endswith(": /health")  # its 503 is an answer, not an error
