"""How much input is accepted."""

from dataclasses import dataclass

MEGABYTE = 1024 * 1024
MEGAPIXEL = 1_000_000


@dataclass(frozen=True)
class Limits:
    """The most that one upload or job may hold or ask for."""

    upload_mb: int = 200
    ads: int = 50_000
    appearances: int = 250_000  # of ads, in all of a plan's banners together
    megapixels: int = 25  # of the banner, and of a picture that is costly to decode
    picture_megapixels: int = 100  # of any other, as it will be shown smaller; and of all slots
    total_megapixels: int = 500
    unpacked_mb: int = 1000
    entries: int = 120_000  # Finder adds a hidden entry for each file
    loose_files: int = 5000  # in one request
    price_list_mb: int = 25
    keep_mb: int = 150  # of a result.json; each appearance takes about 500 bytes of it

    def too_many_banners(self, slots: int, width: int, height: int) -> str | None:
        """Return a message if several banners together have too many pixels, else None."""
        if slots == 1 or slots * width * height <= self.picture_megapixels * MEGAPIXEL:
            return None
        most = self.picture_megapixels
        return f"{slots} banners of {width}×{height} are over the limit of {most} megapixels."

    def too_many_pixels(self, width: int, height: int, is_costly: bool = True) -> str | None:
        """Return a message if one picture or banner has too many pixels, else None."""
        most = self.megapixels if is_costly else self.picture_megapixels
        if width * height <= most * MEGAPIXEL:
            return None
        return f"{width}×{height} pixels is over the limit of {most} megapixels."
