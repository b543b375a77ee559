"""A book's house ad: the publisher's own, which fills unsold space and is never billed."""

from typing import NamedTuple

from pydantic import BaseModel

from allocation.books.ads import Appearance, Creative

DEFAULT_TEXT = "Advertise here"
MAX_TEXT = 60


class Spot(NamedTuple):
    """The house ad's rectangle in a slot, and the stored picture that is drawn there."""

    x: int
    y: int
    width: int
    height: int
    picture: str


class HouseAd(BaseModel, frozen=True):
    """A house ad with its position in each slot. A book that has none has one without a link.

    It takes up no room: bookings are placed as if it were not there, and then it is placed anew.
    """

    url: str = ""
    text: str = ""  # is read out, and drawn if there is no picture
    picture: str = ""  # the name of the publisher's own
    alone: Spot | None = None  # in every slot that has no sold ad
    beside: dict[int, Spot] = {}  # by slot, where the sold ads leave room

    def __bool__(self) -> bool:
        return bool(self.url)

    def at(self, spot: Spot | None) -> list[Appearance]:
        """Return the ad as it appears at a spot. Without a spot, the list is empty."""
        if not spot:
            return []
        creative = Creative(self.text, self.url, "", spot.picture, spot.width, spot.height)
        return [Appearance(spot.x, spot.y, creative)]
