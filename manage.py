#!/usr/bin/env python
"""The `ad-allocator` command, for a checkout."""

from allocator_site.cli import main

if __name__ == "__main__":
    main()
