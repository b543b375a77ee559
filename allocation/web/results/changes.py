"""What a run that keeps a result has changed, as the result page shows it."""

from typing import NamedTuple

from allocation.output.report.summary import changes
from allocation.output.result import Result
from allocation.selling.keeping.sales import Sale

_MOST_NAMED = 6


class ChangeGroup(NamedTuple):
    """The sales with one kind of change, of which the page names the first few."""

    kind: str
    sales: list[Sale]

    @property
    def label(self) -> str:
        """Return the words that follow the number of these sales."""
        return "newly sold" if self.kind == "sold" else self.kind

    @property
    def is_billed(self) -> bool:
        """Whether what a sale owes is due to this kind of change. A move costs nothing."""
        return self.kind != "moved"

    @property
    def named(self) -> list[Sale]:
        return self.sales[:_MOST_NAMED]

    @property
    def unnamed(self) -> list[Sale]:
        return self.sales[_MOST_NAMED:]


def change_groups(result: Result) -> list[ChangeGroup]:
    """Return what a run has sold, ended, cancelled and moved, and any booking that it continues."""
    groups = {str(kind): sales for kind, sales in changes(result).items()}
    if continued := [
        sale for sale in result.sales if sale.due > 0 and sale.change not in ("sold", "amended")
    ]:
        groups["continued"] = continued
    return [ChangeGroup(kind, sales) for kind, sales in groups.items()]
