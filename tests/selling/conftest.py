"""A first run that the tests of selling go on from."""

import pytest

from tests.selling.runs import (
    KIP,
    MOA,
    WEEKS,
    listed,
    sell,
)


@pytest.fixture(scope="module")
def sold():
    return sell(listed(KIP, MOA), **WEEKS)
