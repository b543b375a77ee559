"""The kinds of change. Each puts its edits into a `Slots`, or raises `RefusedError`.

offering.py      a new booking or hold, a renewal, and selling or amending a hold
amending.py      new terms for a booking that is sold
reverting.py     cancelling, and undoing the latest change
list_reading.py  the rows of a list of requests that can be booked
repeats.py       those that the book has already
lists.py         the set of the others that earns most
house.py         a new house ad, or none
terms.py         what those have in common: slots from dates, and a creative from its terms
"""
