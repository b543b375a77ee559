"""Books: the one lasting record of what is sold on a banner, on the model of `selling`.

Every change is proposed, and then confirmed. A worker works the proposal out against one revision
of the book, and stores its outcome. Confirming writes that outcome in one transaction, and needs no
solver. A book numbers its slots from 1, at its start.

    settings.py      the banner, the calendar and the rate card, and which slot is today's
    ads.py           a booking with its picture, its link and its position in each slot
    house_ad.py      the publisher's own ad, and its position in each slot
    rows.py          reads bookings and entries from the database
    slots.py         what lies in each slot, with a proposal's edits on top
    pictures.py      stores the ads' pictures, and draws a slot's banner
    opening.py       opens a book, empty or from a result, and deletes one
    asking.py        reads and checks the terms of a proposal
    solver.py        what is needed of the solver
    room.py          finds room for one ad, slot by slot
    alternatives.py  finds other dates and sizes for one that has none
    actions/         edits the slots for each kind of change
    arranging/       sets the edited slots in centred rows, and places the house ad
    proposing.py     does those two, and returns an `Outcome` of outcome.py
    confirming.py    writes an outcome to the book
    capacity.py      counts how many more ads of the rate card's sizes fit
    statement.py     what each advertiser was billed in some days, and what ran
    export/          the book as files for `keep`
    publishing/      banner.js and the public pictures
"""
