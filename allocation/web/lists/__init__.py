"""The list's page, which shows how a list was read and lets the user correct it.

views.py       one view for each button
submission.py  takes a posted form's files, settings and edits, and checks them
purposes.py    what differs between a list for a result and one for a book
state.py       what is stored between requests
edits.py       applies the table's posted fields to the list
marked_rows.py keeps required and excluded rows the same through those edits
tiers.py       the table of tiers
page.py        what the page shows
samples.py     the home page's samples
"""
