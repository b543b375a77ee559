"""A token opens a result or an upload, so tokens stay out of the logs, tracebacks included."""

import logging
import re

# Known by its shape, wherever it stands. It is all but certain to hold a capital.
_TOKEN = re.compile(r"(?:(?<![\w%-])|(?<=%2F))(?=[a-z\d_-]{0,31}[A-Z])[\w-]{32}(?![\w-])", re.ASCII)


class Discreet(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        whole = logging.Formatter().format(record)
        record.msg, record.args = _TOKEN.sub("…", whole), None
        record.exc_info = record.exc_text = record.stack_info = None
        return not record.msg.endswith(": /health")  # its 503 is an answer, not an error
