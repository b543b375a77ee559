"""How much input is accepted."""

from dataclasses import dataclass

MEGABYTE = 1024 * 1024
MEGAPIXEL = 1_000_000


@dataclass(frozen=True)
class Limits:
    upload_mb: int = 200
    ads: int = 50_000
    megapixels: int = 25  # of the banner, and of one picture
    total_megapixels: int = 500
    unpacked_mb: int = 1000
    entries: int = 120_000  # Finder adds a hidden entry for each file
    price_list_mb: int = 25

    def too_many_pixels(self, width: int, height: int) -> str | None:
        if width * height <= self.megapixels * MEGAPIXEL:
            return None
        return f"{width}×{height} pixels is over the limit of {self.megapixels} megapixels."
