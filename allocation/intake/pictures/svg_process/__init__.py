"""The process behind `SvgRenderer`. It rewrites what resvg would draw unlike a browser.

It is run as a package of its own, so its modules import each other relatively, and nothing else
of ours. Notes are by kind, and each continues a sentence that starts with the file's name.
"""
