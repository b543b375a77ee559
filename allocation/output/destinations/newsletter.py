"""HTML that mail clients keep: a table, an imagemap, and names for readers who block pictures."""

from html import escape

from allocation.intake.lists.links import is_web_address
from allocation.output.destinations.checksum import MARK
from allocation.output.destinations.publication import Link, Publication
from allocation.output.destinations.website import imagemap, link_attributes

_NO_ADDRESS = ". Mail needs the picture's full address: give it as image_url"
# Gmail clips a mail at 102 KB. The newsletter's own text and its click tracking need room too.
_GMAIL_KB, _WARNING_KB = 102, 60


def clipping_warning(html: bytes) -> str:
    """Return a warning if Gmail may clip a mail that holds this HTML, and else nothing."""
    if len(html) < 1000 * _WARNING_KB:
        return ""
    return (
        f"The newsletter’s HTML is {len(html) / 1000:,.0f} KB, and Gmail cuts a mail off at "
        f"{_GMAIL_KB} KB, with the links that follow. Send a test mail, or show fewer ads."
    )


def email(banner: Publication) -> str:
    """Write email.html: the banner as an imagemap in a table, and the sponsors' names below it."""

    def credit(link: Link) -> str:
        text = escape(link.name)
        return f"<a {link_attributes(banner, link)}>{text}</a>" if link.url else text

    warning = "" if is_web_address(banner.options.image_url) else _NO_ADDRESS
    # Mail breaks a line of over 998 characters, wherever that falls. So each link has its own.
    credits = " &middot;\n".join(map(credit, banner.credits))
    width, table = banner.result.width, 'role="presentation" cellpadding="0" cellspacing="0"'
    # The names have a table of their own, so that they wrap on a phone.
    return f"""<!-- {MARK}{warning} -->
<table {table} border="0" width="{width}">
<tr><td>
{imagemap(banner)}</td></tr>
</table>
<table {table} border="0" width="100%" style="max-width:{width}px">
<tr><td style="padding-top:8px;font-family:Arial,sans-serif;font-size:13px;line-height:20px">
{credits}
</td></tr>
</table>
"""
