"""The option `keep`: an earlier result.json and a price list, turned into changes to bookings.

    earlier.py     reads the result, and upgrades one of an earlier release
    horizon.py     lays this run's slots against that result's
    matching.py    finds each sold booking's row
    marks.py       checks that a number in `exclude` or `require` still means the same row
    comparing.py   turns the differences into changes, with `terms.py` and `amending.py`
    run.py         tells the solver what is sold, with `sold_space.py`
    extending.py   finds room for the slots that amendments add
    accounts.py    bills what the solver has placed, for the next result.json

Slots are numbered as in this run's plan. So slot 1 is the first that is open, and those that have
passed are numbered from 0 down. A first run is one with nothing sold.
"""
