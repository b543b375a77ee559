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

_MOST_LOST = 0.12
_LAST_RESORT = 0.35  # grey flatters nothing; it is for lettering in both black and white
# WCAG's ratio of brightness. Dull ink on a dark ground needs more than pale ink on a light one.
_LEAST_ON_PALE, _LEAST_RATIO = 1.5, 3.0
_PALE = 0.6
_NOT_CLEAR = 64
_SAME_COLOUR = 12
_STUDIED_HEIGHT = 48
_PLATE = 0.45  # of the logo's shorter side: no letter's stroke is this thick
_LINEAR = np.array(
    [v / 3294.6 if v <= 10 else ((v / 255 + 0.055) / 1.055) ** 2.4 for v in range(256)]
)


class Ink:
    def __init__(self, pixels: Image.Image) -> None:
        self._pixels = pixels
        extremes: Any = pixels.getextrema()
        self._ranges, self._alphas = extremes[:3], extremes[3]

    def vanishes_on(self, ground: Ground) -> bool:
        return self._lost_on(ground) > _MOST_LOST

    def tile_on(self, ground: Ground) -> Colour | None:
        """The colour of the tile that it needs, if one helps."""
        if not self.vanishes_on(ground):
            return None
        losses = {tile: self._lost_on(tile) for tile in TILES}
        if min(losses[LIGHT], losses[DARK]) > _MOST_LOST:  # then dull is better than gone
            losses = {tile: self._lost_on(tile, _LEAST_ON_PALE) for tile in TILES}
            losses[GREY] += _LAST_RESORT
            if self._lost_on(ground, _LEAST_ON_PALE) <= max(_MOST_LOST, min(losses.values())):
                return None
        return min(losses, key=lambda tile: max(losses[tile], _MOST_LOST))

    def _lost_on(self, ground: Ground, least_ratio: float = _LEAST_RATIO) -> float:
        if self._alphas[0] >= _NOT_CLEAR:  # it brings its own ground, unless it is nothing but that
            return float(isinstance(ground, tuple) and self._is_all(ground))
        if not self._alphas[1]:
            return 0  # empty, and already reported as that
        colours, shown, outline = self._studied
        behind = (
            ground
            if isinstance(ground, tuple)
            else ground.crop(self._box).resize(shown.shape[::-1], Image.Resampling.BOX)
        )
        under = np.asarray(behind)[..., :3]
        opacity = self._alphas[1] / 255
        seen = (
            colours
            if opacity == 1
            else (opacity * colours + (1 - opacity) * under).astype(np.uint8)
        )
        ink, ground_light = _brightness(seen), _brightness(under)
        least = np.where(
            (ground_light >= _PALE) & (ink < ground_light), _LEAST_ON_PALE, least_ratio
        )
        visible = shown & (np.maximum(ink / ground_light, ground_light / ink) >= least)
        if (outline & ~visible).sum() <= _MOST_LOST * outline.sum():
            return 0
        lost = outline & ~_grown(visible, 1 + min(shown.shape) // 32)
        if (visible & self._plates).sum() > 0.02 * self._plates.sum():
            lost &= ~_grown(self._plates, max(1, min(shown.shape) // 8))
        return float(lost.sum() / outline.sum())

    def _is_all(self, colour: Colour) -> bool:
        ends = zip(self._ranges, colour, strict=True)
        return all(max(high - value, value - low) <= _SAME_COLOUR for (low, high), value in ends)

    @cached_property
    def _box(self) -> Any:
        return self._pixels.getbbox()

    @cached_property
    def _studied(self) -> tuple[NDArray[np.uint8], Mask, Mask]:
        """Its colours, where it shows, and the outline of that."""
        logo = self._pixels.crop(self._box)
        values = np.asarray(logo.reduce(max(1, min(logo.size) // _STUDIED_HEIGHT)))
        shown = values[..., 3] >= 0.4 * values[..., 3].max()
        return values[..., :3], shown, shown & _grown(~np.pad(shown, 1), 1)[1:-1, 1:-1]

    @cached_property
    def _plates(self) -> Mask:
        shown = self._studied[1]
        radius = max(2, int(_PLATE * min(shown.shape) / 2))
        cores = ~_grown(~np.pad(shown, 1), radius)[1:-1, 1:-1]
        return _grown(cores, radius)


def is_opaque(image: Image.Image) -> bool:
    return image.getchannel("A").getextrema() == (255, 255)


def _brightness(colours: NDArray[np.uint8]) -> Any:
    return (_LINEAR[colours] * (0.2126, 0.7152, 0.0722)).sum(axis=-1) + 0.05


def _grown(mask: Mask, radius: int) -> Mask:
    grown = mask.copy()
    for view in (grown, grown.T):
        before = view.copy()
        for shift in range(1, radius + 1):
            view[shift:] |= before[:-shift]
            view[:-shift] |= before[shift:]
    return grown
