"""Bookings, the changes to them, and the ledger of what has been billed.

A *slot* is one banner: a period of a calendar, or one of the banners that take turns. Slots are
numbered in order. A slot is *open* until it begins; without a calendar, all slots stay open.

    pricing.py   what a listed price comes to for some of a booking's slots
    charges.py   what each slot of a booking costs
    booking.py   one ad, its terms and its charges, from which its bill follows
    repricing.py what its open slots cost after an amendment
    changes.py   booking, holding, amending, correcting, cancelling and undoing
    ledger.py    the entries that bill those changes
    keeping/     an earlier result.json and a price list, turned into such changes

Three rules hold throughout:

1. What a change makes due is the booking's bill after it, less the booking's entries so far.
2. Entries are only ever added, so every total is a sum of them.
3. A slot that has begun is owed. Only the correction of a mistaken price alters what it costs.

Apart from `keeping`, this package knows nothing of lists, pictures or positions.
"""
