"""Whether a logo can be read on what lies behind it.

A part of a logo is *lost* if it is about as bright as the ground, and is not just the rim or the
plate of something that can be seen. Lettering has a long outline for its area, so the lost share
of the outline tells how much of the message is gone.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from allocation.intake.pictures.facts import Colour

TILES = LIGHT, DARK, GREY = (243, 243, 244), (38, 40, 44), (118, 120, 124)

Mask = NDArray[np.bool_]
Ground = Image.Image | Colour

_MOST_LOST = 0.12  # of its outline; a logo that loses more vanishes
# Few logos look good on grey, so it is the last resort, for lettering in both black and white.
_GREY_PENALTY = 0.35
# WCAG's contrast ratios. A dull logo on a dark ground needs more than a pale one on a light ground.
_LEAST_ON_PALE, _LEAST_RATIO = 1.5, 3.0
_PALE = 0.6  # a ground of at least this brightness is pale
_NOT_CLEAR = 64  # a picture with no alpha below this has no see-through part
_COLOUR_TOLERANCE = 12  # in each channel
_SAMPLE_SIDE = 48  # a large logo is reduced towards this shorter side before it is analysed
_PLATE = 0.45  # of the logo's shorter side: no letter's stroke is this thick
# The linear light of each 8-bit sRGB value.
_LINEAR = np.array(
    [v / 3294.6 if v <= 10 else ((v / 255 + 0.055) / 1.055) ** 2.4 for v in range(256)]
)


class LogoVisibility:
    """A logo's RGBA pixels, to be tested against the grounds that it might be drawn on."""

    def __init__(self, pixels: Image.Image) -> None:
        self._pixels = pixels
        extremes: Any = pixels.getextrema()
        self._ranges = extremes[:3]  # the lowest and highest red, green and blue
        self._min_alpha, self._max_alpha = extremes[3]

    def vanishes_on(self, ground: Ground) -> bool:
        """Whether too much of the logo is lost on this ground for it to be read."""
        return self._lost_share(ground) > _MOST_LOST

    def tile_on(self, ground: Ground) -> Colour | None:
        """Return the colour of the tile that the logo needs on this ground, if any tile helps."""
        if not self.vanishes_on(ground):
            return None
        losses = {tile: self._lost_share(tile) for tile in TILES}
        if min(losses[LIGHT], losses[DARK]) > _MOST_LOST:  # then dull is better than gone
            losses = {tile: self._lost_share(tile, _LEAST_ON_PALE) for tile in TILES}
            losses[GREY] += _GREY_PENALTY
            if self._lost_share(ground, _LEAST_ON_PALE) <= max(_MOST_LOST, min(losses.values())):
                return None
        # Tiles that are good enough tie, and then the first of them wins.
        return min(losses, key=lambda tile: max(losses[tile], _MOST_LOST))

    def _lost_share(self, ground: Ground, least_ratio: float = _LEAST_RATIO) -> float:
        """Return the share of the logo's outline, from 0 to 1, that is lost on this ground."""
        if self._min_alpha >= _NOT_CLEAR:
            # It brings its own ground, so it is lost only if all of it has the colour behind it.
            blends_in = isinstance(ground, tuple) and self._is_all(ground)
            return 1.0 if blends_in else 0.0
        if not self._max_alpha:
            return 0  # empty, and already reported as that
        colours, shown, outline = self._sample
        behind = (
            ground
            if isinstance(ground, tuple)
            else ground.crop(self._box).resize(shown.shape[::-1], Image.Resampling.BOX)
        )
        under = np.asarray(behind)[..., :3]
        opacity = self._max_alpha / 255
        seen = (
            colours
            if opacity == 1
            else (opacity * colours + (1 - opacity) * under).astype(np.uint8)
        )
        logo_light, ground_light = _brightness(seen), _brightness(under)
        least = np.where(
            (ground_light >= _PALE) & (logo_light < ground_light), _LEAST_ON_PALE, least_ratio
        )
        contrast = np.maximum(logo_light / ground_light, ground_light / logo_light)
        visible = shown & (contrast >= least)
        if (outline & ~visible).sum() <= _MOST_LOST * outline.sum():
            return 0
        # Neither the rim of something visible counts as lost, nor a plate that carries some of it.
        lost = outline & ~_dilated(visible, 1 + min(shown.shape) // 32)
        if (visible & self._plates).sum() > 0.02 * self._plates.sum():
            lost &= ~_dilated(self._plates, max(1, min(shown.shape) // 8))
        return float(lost.sum() / outline.sum())

    def _is_all(self, colour: Colour) -> bool:
        """Whether every pixel has nearly this colour."""
        ends = zip(self._ranges, colour, strict=True)
        return all(
            max(high - value, value - low) <= _COLOUR_TOLERANCE for (low, high), value in ends
        )

    @cached_property
    def _box(self) -> Any:
        return self._pixels.getbbox()

    @cached_property
    def _sample(self) -> tuple[NDArray[np.uint8], Mask, Mask]:
        """The reduced logo's colours, the mask of where it shows, and that mask's outline."""
        logo = self._pixels.crop(self._box)
        values = np.asarray(logo.reduce(max(1, min(logo.size) // _SAMPLE_SIDE)))
        shown = values[..., 3] >= 0.4 * values[..., 3].max()
        outline = shown & ~_eroded(shown, 1)
        return values[..., :3], shown, outline

    @cached_property
    def _plates(self) -> Mask:
        """The mask of the solid areas too thick to be lettering, found by morphological opening."""
        shown = self._sample[1]
        radius = max(2, int(_PLATE * min(shown.shape) / 2))
        return _dilated(_eroded(shown, radius), radius)


def is_opaque(image: Image.Image) -> bool:
    """Whether no pixel of an RGBA image is even partly transparent."""
    return image.getchannel("A").getextrema() == (255, 255)


def _brightness(colours: NDArray[np.uint8]) -> Any:
    """Return WCAG's relative luminance plus 0.05, so that a quotient of two is a contrast ratio."""
    return (_LINEAR[colours] * (0.2126, 0.7152, 0.0722)).sum(axis=-1) + 0.05


def _eroded(mask: Mask, radius: int) -> Mask:
    """Return the mask shrunk by `radius` pixels on every side, also from the picture's edges."""
    outside = ~np.pad(mask, 1)
    return ~_dilated(outside, radius)[1:-1, 1:-1]


def _dilated(mask: Mask, radius: int) -> Mask:
    """Return the mask grown by `radius` pixels on every side: its dilation by a square."""
    dilated = mask.copy()
    for view in (dilated, dilated.T):
        before = view.copy()
        for shift in range(1, radius + 1):
            view[shift:] |= before[:-shift]
            view[:-shift] |= before[shift:]
    return dilated
