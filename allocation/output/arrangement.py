"""What the solver or the wall's designer hands over to be drawn and reported."""

from collections.abc import Callable
from typing import NamedTuple

from allocation.findings import Finding
from allocation.output.drawing.headings import Heading
from allocation.output.report.alternatives import Alternatives
from allocation.packing.result import Plan
from allocation.selling.keeping.run import Run


class Arrangement(NamedTuple):
    """Where the ads and headings go, before anything is drawn."""

    run: Run  # with the banner's final height
    plan: Plan
    headings: list[Heading]
    notices: list[Finding]
    # Called later, so that it runs while the pictures are encoded. A wall has no alternatives.
    compare: Callable[[], Alternatives] = Alternatives
