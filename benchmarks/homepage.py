"""The Million Dollar Homepage's ads where they are at hand, else a generated likeness."""

from functools import cache

from tests.support.files import HOMEPAGE, generated_set, read_set


@cache
def homepage_files():
    if HOMEPAGE.is_dir():
        return read_set(HOMEPAGE)
    print(f"No {HOMEPAGE.name} folder: using generated ads.")
    return generated_set(3305)
