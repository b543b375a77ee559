"""What the solver or the wall's designer hands over to be drawn and reported."""

from collections.abc import Callable
from typing import NamedTuple

from allocation.findings import Finding
from allocation.order import Order
from allocation.output.drawing.headings import Heading
from allocation.output.report.alternatives import Alternatives
from allocation.packing.result import Plan


class Arrangement(NamedTuple):
    """Where the ads and headings go, before anything is drawn."""

    order: Order  # with the banner's final height
    plan: Plan
    headings: list[Heading]
    notices: list[Finding]
    # Called later, so that it runs while the pictures are encoded. A wall has no alternatives.
    compare: Callable[[], Alternatives] = Alternatives
