"""The log filter that removes tokens, since whoever has one can open a result or an upload."""

import logging
import re

# A token is recognised by its shape, wherever it stands. It is all but certain to hold a capital.
_TOKEN = re.compile(r"(?:(?<![\w%-])|(?<=%2F))(?=[a-z\d_-]{0,31}[A-Z])[\w-]{32}(?![\w-])", re.ASCII)


class RedactingFilter(logging.Filter):
    """A filter that redacts tokens from messages and tracebacks, and drops records of /health."""

    def filter(self, record: logging.LogRecord) -> bool:
        whole = logging.Formatter().format(record)
        record.msg, record.args = _TOKEN.sub("…", whole), None
        record.exc_info = record.exc_text = record.stack_info = None
        return not record.msg.endswith(": /health")  # its 503 is an answer, not an error
