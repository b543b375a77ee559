"""The order in which notices are shown: first a missing ad, then money, then the rest."""

from collections.abc import Iterable

from allocation.intake import Finding

_MISSING_AD = {
    *("too_large", "not_sold", "fits_if_moved", "not_all_shown", "no_ad", "unusable_file"),
    *("no_picture", "empty_picture", "empty_slots", "one_sheet"),
}
_MONEY = {
    *("cancelled", "prepaid", "renamed_sale", "fewer_views", "dates_cut"),
    *("decimal_dot", "rounded_price", "unused_columns", "price_period", "ended_row", "hidden_row"),
    *("unused_terms", "unused_duration", "split_cell"),
}


def most_urgent_first(notices: Iterable[Finding]) -> list[Finding]:
    """Put the notices about a missing ad first, and then those about money. The order is stable."""
    return sorted(notices, key=lambda each: (each.kind not in _MISSING_AD, each.kind not in _MONEY))
