"""The comparison of two folders that `allocate` wrote."""

import re
from pathlib import Path

_SECONDS = re.compile(rb'^ "seconds": .*$', re.MULTILINE)


def comparable(folder):
    """Returns each file's bytes by name, without all that differs between two runs: `seconds`."""
    files = {path.name: path.read_bytes() for path in Path(folder).iterdir()}
    files["result.json"] = _SECONDS.sub(b"", files["result.json"])
    return files
