"""Release 1, taken from this repository's history, to be measured beside today's code."""

import subprocess
import sys

from tests.support.files import ROOT

COMMIT = "c0fe87d"


def checked_out(folder):
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", COMMIT], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    return folder


def program(folder):
    return [sys.executable, str(checked_out(folder) / "manage.py")]
