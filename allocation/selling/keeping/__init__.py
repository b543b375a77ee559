"""The option `keep`: an earlier result.json and a price list, turned into changes to bookings.

    earlier.py     reads the result, and upgrades one of an earlier release
    horizon.py     lays this run's slots against that result's
    matching.py    finds each sold booking's row
    marks.py       checks that a number in `exclude` or `require` still means the same row
    comparing.py   turns the differences into changes, with `terms.py` and `amending.py`
    run.py         tells the solver what is sold, with `sold_space.py`
    extending.py   finds room for the slots that amendments add
    accounts.py    bills what the solver has placed, for the next result.json

Slots are numbered as in this run's plan, and those before it from 0 down. Here a slot counts as
begun only if it lies before the plan's start. Today's date plays no part, so a cancellation credits
slot 1 even while that runs. A first run is one with nothing sold.
"""
