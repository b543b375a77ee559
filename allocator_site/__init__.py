"""Settings, URLs and processes of the Ad Allocator site."""

import os

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "allocator_site.settings")
