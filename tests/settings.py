"""The site's settings, kept away from the developer's own data, database and broker."""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith(("ALLOCATOR_", "DATABASE_URL"))]:
    del os.environ[name]
os.environ["ALLOCATOR_DATA_DIR"] = _folder = tempfile.mkdtemp()
os.environ["REDIS_URL"] = "memory://"  # tests in this process run their jobs by hand
atexit.register(shutil.rmtree, _folder)

from allocator_site.settings import *  # noqa: E402, F403
