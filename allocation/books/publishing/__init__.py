"""A book's public files: banner.js, whose name never changes, and pictures named by their content.

They show sold ads only, and hold no price, note or key. The modules are:

    banners.py      names, draws and stores the pictures
    edition.py      the script for the book as it is now
    versions.py     a fast check of whether the files have changed
    downloads.py    the ZIP of the files, and whether the latest one is out of date
    single_slot.py  one slot, for a newsletter, a README or an ad server
"""
