"""Whether a logo can be read on what lies behind it.

A pixel is *faint* if it is about as bright as the ground. A connected part of faint pixels does no
harm if it borders on something that can be seen, as a rim or the picture's own background does, or
if it is a mere speck. Any other faint part is *lost*. Lettering has a long outline for its area, so
the lost share of the outline tells how much of the message is gone.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from allocation.intake.pictures.facts import Colour

TILES = LIGHT, DARK, GREY = (243, 243, 244), (38, 40, 44), (118, 120, 124)

Mask = NDArray[np.bool_]
Ground = Image.Image | Colour

_WHITE = 255, 255, 255
_MOST_LOST = 0.12  # of its outline; a logo that loses more vanishes
# Few logos look good on grey, so it is the last resort, for lettering in both black and white.
_GREY_PENALTY = 0.35
# WCAG's contrast ratios. A logo can just be read at the first on a pale ground, and at the second
# on any other. There it is dull below the third, which is worth a tile but not a warning.
_LEAST_ON_PALE, _LEAST_RATIO, _GOOD_RATIO = 1.5, 2.0, 3.0
# On a pale ground, a colour that differs this much in hue needs less contrast, like gold on white.
_VIVID, _LEAST_IF_VIVID = 160, 1.25
_PALE = 0.6  # a ground of at least this brightness is pale
_NOT_CLEAR = 64  # a picture with no alpha below this has no see-through part
_COLOUR_TOLERANCE = 12  # in each channel
_SAMPLE_SIDE = 48  # a large logo is reduced towards this shorter side before it is analysed
_NEARLY_ALL = 0.7  # of a border or an outline
_SPECK = 3  # a part or a hole of at most this many pixels is noise
_LEAST_CONTACT = 0.1  # with what can be seen, for each pixel of a harmless faint part's outline
# The linear light of each 8-bit sRGB value.
_LINEAR = np.array(
    [v / 3294.6 if v <= 10 else ((v / 255 + 0.055) / 1.055) ** 2.4 for v in range(256)]
)


class _Sample(NamedTuple):
    """A logo without its transparent border, reduced for analysis."""

    colours: NDArray[np.uint8]
    shown: Mask  # where it is not transparent
    outline: Mask  # the shown pixels at the edge of those


class LogoVisibility:
    """A logo's RGBA pixels, to be tested against the grounds that it might be drawn on."""

    def __init__(self, pixels: Image.Image) -> None:
        self._pixels = pixels
        extremes: Any = pixels.getextrema()
        self._ranges = extremes[:3]  # the lowest and highest red, green and blue
        min_alpha, self._max_alpha = extremes[3]
        self._is_cut_out = min_alpha < _NOT_CLEAR and self._max_alpha > 0

    def vanishes_on(self, ground: Ground) -> bool:
        """Whether too much of the logo is lost on this ground for it to be read."""
        return self._lost_share(ground, _LEAST_RATIO) > _MOST_LOST

    def tile_on(self, ground: Ground) -> Colour | None:
        """Return the colour of a tile on which the logo is easier to read than on this ground."""
        if self._spoilt_share(ground, _GOOD_RATIO) <= _MOST_LOST:
            return None
        for tile in LIGHT, DARK:
            if self._spoilt_share(tile, _GOOD_RATIO) <= _MOST_LOST:
                return tile
        # No tile is good, so settle for one on which the logo is dull but not gone.
        shares = {tile: self._spoilt_share(tile, _LEAST_ON_PALE) for tile in TILES}
        shares[GREY] += _GREY_PENALTY
        # Tiles that are good enough tie, and then the first of them wins.
        best = min(shares, key=lambda tile: max(shares[tile], _MOST_LOST))
        gain = self._spoilt_share(ground, _LEAST_ON_PALE) - shares[best]
        return best if gain > _MOST_LOST else None

    def _spoilt_share(self, ground: Ground, least_ratio: float) -> float:
        """Return the share of the outline that is lost, or where a dark ground shows through."""
        lost = self._lost_share(ground, least_ratio)
        if not self._is_cut_out:
            return lost
        is_dark = _brightness(self._under(ground)) < _PALE
        if not is_dark.any():
            return lost
        return lost + float((is_dark & self._needs_white).sum() / self._sample.outline.sum())

    def _lost_share(self, ground: Ground, least_ratio: float) -> float:
        """Return the share of the logo's outline, from 0 to 1, that is lost on this ground."""
        if not self._max_alpha:
            return 0  # empty, and already reported as that
        if not self._is_cut_out:
            # It brings its own ground, so it is lost only if all of it has the colour behind it.
            blends_in = isinstance(ground, tuple) and self._is_all(ground)
            return 1.0 if blends_in else 0.0
        visible, outline = self._visible_on(ground, least_ratio), self._sample.outline
        if not visible.any():
            return 1
        if (outline & ~visible).sum() <= _MOST_LOST * outline.sum():
            return 0
        lost = self._sample.shown & ~visible & ~self._harmless(visible)
        # The outermost pixels are left out, so that a faint frame around the picture is no loss.
        return float((lost & outline)[1:-1, 1:-1].sum() / outline.sum())

    def _visible_on(self, ground: Ground, least_ratio: float) -> Mask:
        """Return the mask of the sample's pixels that contrast with this ground."""
        colours, shown, _ = self._sample
        under = self._under(ground)
        opacity = self._max_alpha / 255
        seen = (
            colours
            if opacity == 1
            else (opacity * colours + (1 - opacity) * under).astype(np.uint8)
        )
        logo_light, ground_light = _brightness(seen), _brightness(under)
        is_vivid = np.ptp(seen.astype(np.int16) - under, axis=-1) >= _VIVID
        least = np.where(
            (ground_light >= _PALE) & (logo_light < ground_light),
            np.where(is_vivid, _LEAST_IF_VIVID, _LEAST_ON_PALE),
            least_ratio,
        )
        contrast = np.maximum(logo_light / ground_light, ground_light / logo_light)
        visible: Mask = shown & (contrast >= least)
        return visible

    def _under(self, ground: Ground) -> NDArray[np.uint8]:
        """Return the ground's one colour, or its colour behind each of the sample's pixels."""
        if not isinstance(ground, tuple):
            size = self._sample.shown.shape[::-1]
            ground = ground.crop(self._box).resize(size, Image.Resampling.BOX)
        return np.asarray(ground)[..., :3]

    def _harmless(self, visible: Mask) -> Mask:
        """Return the mask of the faint parts that are specks, or that border on what is visible."""
        faint = self._sample.shown & ~visible
        parts = _labelled(faint, diagonal=True)
        contact = _count_in_part(parts, faint & _dilated(visible))
        outline = _count_in_part(parts, faint & self._sample.outline)
        return _specks(faint) | faint & (contact >= _LEAST_CONTACT * outline)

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
    def _sample(self) -> _Sample:
        logo = self._pixels.crop(self._box)
        values = np.asarray(logo.reduce(max(1, min(logo.size) // _SAMPLE_SIDE)))
        shown = values[..., 3] >= 0.4 * values[..., 3].max()
        outline = shown & _dilated(~np.pad(shown, 1))[1:-1, 1:-1]
        return _Sample(values[..., :3], shown, outline)

    @cached_property
    def _needs_white(self) -> Mask:
        """The mask of the pixels beside gaps that were left by making white transparent.

        Any picture may have pinholes and specks in a pale background. One whose transparency is
        either on or off, as in a GIF, may also have holes in a rectangle, or a ragged pale fringe.
        """
        _, shown, outline = self._sample
        ink = self._visible_on(_WHITE, _LEAST_RATIO)
        if not ink.any():
            return ink
        pale = self._harmless(ink)
        has_soft_edges = any(self._pixels.getchannel("A").histogram()[1:-1])
        if not (has_soft_edges or self.vanishes_on(_WHITE)):
            border = np.concatenate([shown[0], shown[-1], shown[:, 0], shown[:, -1]])
            if border.mean() >= _NEARLY_ALL:
                return shown & _dilated(~shown)
            if pale[outline].mean() < _NEARLY_ALL:  # or it is a rim that was drawn on purpose
                return pale & outline
        return pale & _dilated(_specks(shown) | _specks(~shown))


def is_opaque(image: Image.Image) -> bool:
    """Whether no pixel of an RGBA image is even partly transparent."""
    return image.getchannel("A").getextrema() == (255, 255)


def _brightness(colours: NDArray[np.uint8]) -> Any:
    """Return WCAG's relative luminance plus 0.05, so that a quotient of two is a contrast ratio."""
    return (_LINEAR[colours] * (0.2126, 0.7152, 0.0722)).sum(axis=-1) + 0.05


def _dilated(mask: Mask) -> Mask:
    """Return the mask grown by one pixel on every side: its dilation by a 3×3 square."""
    dilated = mask.copy()
    for view in (dilated, dilated.T):
        before = view.copy()
        view[1:] |= before[:-1]
        view[:-1] |= before[1:]
    return dilated


def _specks(mask: Mask) -> Mask:
    """Return the mask's connected parts of at most `_SPECK` pixels, as dithering leaves them."""
    return mask & (_count_in_part(_labelled(mask, diagonal=False), mask) <= _SPECK)


def _count_in_part(labels: NDArray[np.intp], mask: Mask) -> NDArray[np.intp]:
    """Return for each pixel how many pixels of the mask have the same label as it."""
    return np.bincount(labels[mask], minlength=labels.size)[labels]


def _labelled(mask: Mask, *, diagonal: bool) -> NDArray[np.intp]:
    """Label the mask's connected components, each with the flat index of its first pixel.

    If `diagonal`, pixels that share only a corner are connected too. A pixel outside the mask gets
    its own index. The method is union-find, on all pairs of neighbours at once.
    """
    width = mask.shape[1] + 1  # an empty column keeps the rows' ends apart
    flat = np.pad(mask, ((0, 0), (0, 1))).ravel()
    steps = (1, width, width - 1, width + 1) if diagonal else (1, width)
    starts = [np.flatnonzero(flat[:-step] & flat[step:]) for step in steps]
    first = np.concatenate(starts)
    second = np.concatenate([start + step for start, step in zip(starts, steps, strict=True)])
    roots = np.arange(flat.size)
    while (apart := first != second).any():
        first, second = first[apart], second[apart]
        np.minimum.at(roots, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(higher := roots[roots], roots):
            roots = higher
        first, second = roots[first], roots[second]
    roots -= roots // width  # the indices without the empty column
    return roots.reshape(-1, width)[:, :-1]
