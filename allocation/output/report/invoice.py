"""The list of placed and unplaced ads, as a CSV for a spreadsheet."""

from decimal import Decimal

from allocation.days import slots_in_words
from allocation.intake.lists.cells import guarded
from allocation.money import billing_places
from allocation.output.report.spreadsheet import Spreadsheet
from allocation.output.result import PlacedAd, PlacedBooking, Result, UnplacedAd, reason_in_words
from allocation.selling.keeping.sales import Sale

_TEXTS = "filename", "url", "alt", "name", "reference", "tier"
_HEADER = "id", "status", "price", "width", "height", "x", "y", "reason", *_TEXTS
_BOOKING = "times", "slots", "dates", "from", "until"
_DUE = "billed_before", "due"
_REMOVED = "No longer on the list"


def invoice_csv(result: Result, decimal_comma: bool) -> bytes:
    """Write invoice.csv, which has a row for each ad, and each sold one that left the list."""
    sheet = Spreadsheet(decimal_comma)
    has_zones, is_plan = bool(result.zones), result.is_plan
    billing = []
    if has_zones:
        billing.append("factor")
    if has_zones or is_plan:
        billing.append("pays")
    header = [*_HEADER, *billing, *(_BOOKING if is_plan else ()), *(_DUE if result.keeps else ())]
    sheet.add_row(header)

    amounts = [*(ad.price for ad in result.ads), *(sale.billed for sale in result.sales)]
    precision, amount = billing_places(amounts), sheet.amount

    def dues(sale: Sale | None) -> list[str]:
        figures = (sale.billed_before, sale.due) if sale else (Decimal(0), Decimal(0))
        return [amount(each, precision) for each in figures]

    for ad in result.ads:
        if isinstance(ad, PlacedAd):
            corner = ("", "") if result.is_plan else (ad.x, ad.y)
            outcome = ["placed", amount(ad.price), ad.width, ad.height, *corner, ""]
        elif (sale := result.sale_of.get(ad.id)) and sale.change != "cancelled":
            outcome = ["ended", amount(ad.price), ad.width, ad.height, "", "", ""]
        else:
            why = ". ".join(filter(None, (reason_in_words(ad.reason, result.keeps), ad.detail)))
            status = "cancelled" if sale else "not placed"
            outcome = [status, amount(ad.price), ad.width, ad.height, "", "", why]
        cells = [ad.id, *outcome, *(guarded(getattr(ad, name) or "") for name in _TEXTS)]
        booking = result.bookings.get(ad.id) if billing else None
        factor, pays = (amount(booking.ad.factor), booking.pays) if booking else ("", Decimal(0))
        bill = {"factor": factor, "pays": amount(pays, precision)}
        cells += [bill[name] for name in billing]
        if is_plan:
            has_no_slots = isinstance(ad, UnplacedAd) and ad.reason in ("outside_plan", "excluded")
            cells += [
                0 if has_no_slots and result.keeps else ad.times,
                *_schedule_cells(result, booking),
            ]
        if result.keeps:
            cells += dues(result.sale_of.get(ad.id))
        sheet.add_row(cells)
    ids = {ad.id for ad in result.ads}
    for sale in (sale for sale in result.sales if not sale.is_listed):
        id = "" if sale.id in ids else sale.id  # its number may have passed to another row
        outcome = [sale.change, amount(sale.price), sale.width, sale.height, "", "", _REMOVED]
        cells = [id, *outcome, *(guarded(getattr(sale, name, "") or "") for name in _TEXTS)]
        sheet.add_row([*cells, *[""] * (len(header) - len(cells) - len(_DUE)), *dues(sale)])
    return sheet.content()


def _schedule_cells(result: Result, booking: PlacedBooking | None) -> tuple[object, ...]:
    """Return an ad's cells under “slots”, “dates”, “from” and “until”."""
    if not booking:
        return "", "", "", ""
    numbers, spans = slots_in_words(booking.slots, None), result.spans
    if not spans:
        return numbers, "", "", ""
    ends = spans[booking.slots[0] - 1].first, spans[booking.slots[-1] - 1].last
    return numbers, slots_in_words(booking.slots, result.periods), *ends
