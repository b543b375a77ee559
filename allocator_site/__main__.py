"""The entry point of `python -m allocator_site`, with which `serve` starts its children."""

from allocator_site.cli import main

main()
