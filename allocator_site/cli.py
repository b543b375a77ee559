"""The `ad-allocator` command: Django's management commands under a short help text."""

import gc
import io
import os
import sys

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, load_command_class

from allocation import __version__

USAGE = """\
usage: ad-allocator COMMAND [options]

  serve      run the whole site on this machine
  allocate   fill a banner from a price list and its pictures
  books      print the name and the link of every book
  simulate   run the paper's study

  web        run only the web server, for a deployment
  worker     run only a worker
  migrate    create or upgrade the database
  version    print the version

Each command explains itself with --help.\
"""


def main() -> None:
    """Run the command that the arguments name, or print the usage or the version."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a terminal without “×” is no reason to fail
    if sys.argv[1:] in ([], ["-h"], ["--help"], ["help"]):
        print(USAGE)
        return
    if sys.argv[1] == "version" or "--version" in sys.argv:  # every command would give Django's
        print(f"ad-allocator {__version__}")
        return
    os.environ["DJANGO_SETTINGS_MODULE"] = "allocator_site.settings"
    # Nothing here uses BLAS, whose idle threads would spin on the search's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(20_000)  # by default, a tenth of a large job's time goes to collecting
    try:
        import allocator_site.settings  # noqa: F401  # Django would hide the reason
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    arguments = ["ad-allocator", *sys.argv[1:]]
    try:
        if sys.argv[1] == "allocate":  # it needs no models or routes, which Django would load
            load_command_class("allocation", "allocate").run_from_argv(arguments)
        else:
            execute_from_command_line(arguments)
    except KeyboardInterrupt:
        sys.exit(130)
    gc.freeze()  # or Python would spend a third of a second on collecting as it exits
