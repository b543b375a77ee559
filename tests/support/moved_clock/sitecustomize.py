"""Python runs this at its start if the folder is on PYTHONPATH. Today is then a file's day."""

import os
from datetime import datetime
from pathlib import Path

from allocation import days


class MovedClock(datetime):
    @classmethod
    def now(cls, tz=None):
        day = Path(os.environ["MOVED_CLOCK"]).read_text()
        return datetime.fromisoformat(f"{day}T12:00Z").astimezone(tz)


days.datetime = MovedClock
