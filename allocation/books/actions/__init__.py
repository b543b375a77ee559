"""The kinds of change. Each puts its edits into a `Slots`, or raises `RefusedError`.

offering.py    a new booking or hold, a renewal, and selling or amending a hold
amending.py    new terms for a booking that is sold
reverting.py   cancelling, and undoing the latest change
lists.py       the set that earns most, of a list of requests
repeats.py     the rows of such a list that the book has already
house.py       a new house ad, or none
terms.py       what those have in common: slots from dates, and a creative from its terms
"""
