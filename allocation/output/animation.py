"""One animated WebP in which each ad keeps its own timing. It plays once, then rests."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from PIL import Image

from allocation.intake import Finding, PictureLoader
from allocation.intake.findings import quoted, summarise
from allocation.intake.limits import MEGAPIXEL
from allocation.order import Order
from allocation.output import names, webp_muxer
from allocation.output.drawing import Drawing, Spot
from allocation.output.encoding import WEBP_MAX_SIDE, to_webp
from allocation.output.webp_muxer import Patch

_SHORTEST_FRAME = 20  # milliseconds; browsers would slow a shorter one down
_END = 5000 - _SHORTEST_FRAME  # WCAG 2.2.2: what moves for longer needs a way to stop it
_MOST_PIXELS = 100 * MEGAPIXEL  # of all the banner's frames
_FEWEST_FRAMES = 10
_MOST_BYTES = 4_000_000
_FRAME_BYTES = 24  # around each frame
_MOST_DECODED, _MOST_KEPT = 300 * MEGAPIXEL, 60 * MEGAPIXEL  # of all ads' frames
_LEAST_DECODED = 10_000  # a frame costs as much as this many pixels, however small it is


class Animation(NamedTuple):
    files: dict[str, bytes]
    moves: bool
    notices: list[Finding]


def animate(order: Order, loader: PictureLoader, drawing: Drawing) -> Animation:
    """If nothing can move, the file holds the still, so that a program always finds it."""
    take, name = _Take(order, loader, drawing, 1), names.picture_name(None, names.ANIMATED)
    content = take.content or to_webp(drawing.images[1])
    files = {name: content} if content else {}
    notices = take.notices
    if take.content and 2 in drawing.images:
        doubled = _Take(order, loader, drawing, 2)
        if doubled.content:
            files[names.picture_name(None, names.ANIMATED_DOUBLED)] = doubled.content
        more = (notice for notice in doubled.notices if notice not in take.notices)
        notices = [*notices, *(replace(n, message=f"At double density: {n.message}") for n in more)]
    return Animation(files, bool(take.content), summarise(notices))


class _Take:
    """The animation at one density. `content` is None if there is none."""

    def __init__(self, order: Order, loader: PictureLoader, drawing: Drawing, density: int) -> None:
        self._order, self._loader = order, loader
        self._still, self._ground = drawing.images[density], drawing.grounds[density]
        self._decoded = self._kept = 0
        self.notices: list[Finding] = []
        self.content = self._made(sorted(drawing.spots[density], key=lambda spot: spot.ad))

    def _made(self, spots: list[Spot]) -> bytes | None:
        most_frames = _MOST_PIXELS // (self._still.width * self._still.height)
        if most_frames < _FEWEST_FRAMES or max(self._still.size) > WEBP_MAX_SIDE:
            self._note("The banner is too large to be animated, so it stands still.")
            return None
        animated = (spot for spot in spots if "animation" in spot.view.picture.notes)
        changes = [change for spot in animated for change in self._changes(spot)]
        changes.sort(key=lambda change: change.time)
        frames = _grouped(changes, _SHORTEST_FRAME)
        if len(frames) < 2:
            self._note("No ad on this banner moves, so its animation stands still.")
            return None
        if len(frames) >= most_frames:
            frames = _grouped(changes, pause := _END // (most_frames - 2) + 1)
            self._note(f"On so large a banner, ads change only every {pause} milliseconds.")
        return self._within_weight(frames)

    def _changes(self, spot: Spot) -> list[Patch]:
        """Each frame that the ad shows before the end, over the ground."""
        plays, frames = self._loader.play(spot.view)
        (x, y), (width, height) = spot.corner, spot.view.size
        ground = self._ground and self._ground.crop((x, y, x + width, y + height))
        cost = max(_LEAST_DECODED, math.prod(spot.view.picture.size))
        once: list[Patch] = []
        length = 0
        for pixels, lasts in frames:
            self._decoded, self._kept = self._decoded + cost, self._kept + width * height
            if self._decoded > _MOST_DECODED or self._kept > _MOST_KEPT:
                listed = self._order.ads[spot.ad].listed
                message = f"{quoted(listed.filename)} stands still: there is too much to play."
                self._note(f"{message} Use fewer or smaller animations.", listed.line)
                self._kept -= (len(once) + 1) * width * height
                return []
            shown = Image.alpha_composite(ground, pixels) if ground else pixels
            once.append(Patch(length, spot.corner, webp_muxer.pixels_of(shown)))
            if (length := length + lasts) >= _END:
                break
        starts = range(0, _END, length)[: plays or None] if len(once) > 1 else ()
        changes = (each._replace(time=start + each.time) for start in starts for each in once)
        return [change for change in changes if change.time < _END]

    def _within_weight(self, steps: dict[int, list[Patch]]) -> bytes | None:
        """A heavy one ends sooner, as that keeps every ad's colours and timing."""
        times = [time for time in steps if time <= _END - _SHORTEST_FRAME]
        patches = (steps[time] for time in times)
        rest, limit = webp_muxer.whole_frame(self._still), f"{_MOST_BYTES // 10**6} MB"
        timed: list[tuple[webp_muxer.Frame, int]] = []
        weight = len(rest.bitstream) + 3 * _FRAME_BYTES
        for frame, (start, end) in zip(
            webp_muxer.frames(self._still, patches), pairwise([*times, _END]), strict=True
        ):
            if (weight := weight + len(frame.bitstream) + _FRAME_BYTES) > _MOST_BYTES:
                if len(timed) < 2:
                    self._note(f"It would weigh over {limit}, so the banner stands still.")
                    return None
                self._note(f"To stay under {limit}, it rests after {start / 1000:.1f} s.")
                break
            timed.append((frame, end - start))
        undoing = webp_muxer.return_to(self._still, (steps[time] for time in times[: len(timed)]))
        rest = min(undoing, rest, key=lambda frame: len(frame.bitstream))
        return webp_muxer.played_once(self._still.size, [*timed, (rest, _SHORTEST_FRAME)])

    def _note(self, message: str, line: int | None = None) -> None:
        file = self._order.inventory.list_name if line else ""
        self.notices.append(Finding(file, line, "animation_limit", message))


def _grouped(changes: Sequence[Patch], pause: int) -> dict[int, list[Patch]]:
    """By the time of their frame. One that comes within `pause` of a frame waits for the next."""
    frames: dict[int, list[Patch]] = defaultdict(list)
    last = -pause
    for change in changes:
        if change.time > last:
            last = max(change.time, last + pause)
        frames[last].append(change)
    return frames
