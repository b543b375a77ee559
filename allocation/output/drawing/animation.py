"""One animated WebP in which each ad keeps its own timing. It plays once, then rests."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from PIL import Image

from allocation.findings import Finding, quoted, summarise
from allocation.intake import PictureLoader
from allocation.intake.limits import MEGAPIXEL
from allocation.order import Order
from allocation.output import names
from allocation.output.drawing import webp_muxer
from allocation.output.drawing.encoding import WEBP_MAX_SIDE, to_webp
from allocation.output.drawing.painting import Drawing, DrawnAd
from allocation.output.drawing.webp_muxer import Patch

_SHORTEST_FRAME = 20  # milliseconds; browsers would slow a shorter one down
_END = 5000 - _SHORTEST_FRAME  # WCAG 2.2.2: what moves for longer needs a way to stop it
_MOST_PIXELS = 100 * MEGAPIXEL  # of all the banner's frames
_FEWEST_FRAMES = 10  # if `_MOST_PIXELS` leaves room for fewer, the banner is not animated
_MOST_BYTES = 4_000_000
_FRAME_BYTES = 24  # the container's overhead for each frame
_MOST_DECODED, _MOST_KEPT = 300 * MEGAPIXEL, 60 * MEGAPIXEL  # of all ads' frames
_LEAST_DECODED = 10_000  # a frame costs as much as this many pixels, however small it is


class Animation(NamedTuple):
    """A banner's animated files, with notices about what could not move as it should."""

    files: dict[str, bytes]  # by name
    moves: bool  # False if the file holds only the still
    notices: list[Finding]


def animate(order: Order, loader: PictureLoader, drawing: Drawing) -> Animation:
    """Make the banner's animated WebP, and a second one if it was also drawn at double density.

    If nothing can move, the first file holds the still, so that a program always finds it.
    """
    standard = _AnimationBuilder(order, loader, drawing, density=1)
    content = standard.content or to_webp(drawing.images[1])
    files = {names.picture_name(None, names.ANIMATED): content} if content else {}
    notices = standard.notices
    if standard.content and 2 in drawing.images:
        doubled = _AnimationBuilder(order, loader, drawing, density=2)
        if doubled.content:
            files[names.picture_name(None, names.ANIMATED_DOUBLED)] = doubled.content
        more = (notice for notice in doubled.notices if notice not in standard.notices)
        notices = [*notices, *(replace(n, message=f"At double density: {n.message}") for n in more)]
    return Animation(files, bool(standard.content), summarise(notices))


class _AnimationBuilder:
    """The builder of one density's animation. `content` is the file, or None if nothing moves."""

    def __init__(self, order: Order, loader: PictureLoader, drawing: Drawing, density: int) -> None:
        self._order, self._loader = order, loader
        self._still, self._ground = drawing.images[density], drawing.grounds[density]
        self._decoded_pixels = self._kept_pixels = 0
        self.notices: list[Finding] = []
        self.content = self._build(sorted(drawing.drawn_ads[density], key=lambda drawn: drawn.ad))

    def _build(self, drawn_ads: list[DrawnAd]) -> bytes | None:
        """Merge the ads' frames into one file, or add a notice and return None if that fails."""
        most_frames = _MOST_PIXELS // (self._still.width * self._still.height)
        if most_frames < _FEWEST_FRAMES or max(self._still.size) > WEBP_MAX_SIDE:
            self._notice("The banner is too large to be animated, so it stands still.")
            return None
        animated = (drawn for drawn in drawn_ads if "animation" in drawn.view.picture.notes)
        changes = [change for drawn in animated for change in self._patches_of(drawn)]
        changes.sort(key=lambda change: change.time)
        frames = _group_into_frames(changes, _SHORTEST_FRAME)
        if len(frames) < 2:
            self._notice("No ad on this banner moves, so its animation stands still.")
            return None
        if len(frames) >= most_frames:
            pause = _END // (most_frames - 2) + 1
            frames = _group_into_frames(changes, pause)
            self._notice(f"On so large a banner, ads change only every {pause} milliseconds.")
        return self._encode_within_limit(frames)

    def _patches_of(self, drawn: DrawnAd) -> list[Patch]:
        """Return a timed patch for each frame that the ad shows before `_END`, on its ground.

        There are none if the ad has a single frame, or would exceed the limits on all ads' pixels.
        """
        plays, frames = self._loader.play(drawn.view)
        (x, y), (width, height) = drawn.corner, drawn.view.size
        ground = self._ground.crop((x, y, x + width, y + height)) if self._ground else None
        cost = max(_LEAST_DECODED, math.prod(drawn.view.picture.size))
        one_loop: list[Patch] = []
        loop_duration = 0
        for pixels, duration in frames:
            self._decoded_pixels += cost
            self._kept_pixels += width * height
            if self._decoded_pixels > _MOST_DECODED or self._kept_pixels > _MOST_KEPT:
                listed = self._order.ads[drawn.ad].listed
                message = (
                    f"{quoted(listed.filename)} stands still, as the "
                    "animations have too many frames in all."
                )
                self._notice(f"{message} Use fewer or smaller animations.", listed.line)
                self._kept_pixels -= (len(one_loop) + 1) * width * height
                return []
            shown = Image.alpha_composite(ground, pixels) if ground else pixels
            one_loop.append(Patch(loop_duration, drawn.corner, webp_muxer.pixels_of(shown)))
            loop_duration += duration
            if loop_duration >= _END:
                break
        if len(one_loop) < 2:
            return []
        starts = range(0, _END, loop_duration)
        if plays:  # 0 means for ever
            starts = starts[:plays]
        changes = (each._replace(time=start + each.time) for start in starts for each in one_loop)
        return [change for change in changes if change.time < _END]

    def _encode_within_limit(self, steps: dict[int, list[Patch]]) -> bytes | None:
        """Encode the frames, given as patches by their time, into a file of at most `_MOST_BYTES`.

        An animation that is too heavy ends sooner, as that keeps every ad's colours and timing. The
        result is None if not even two frames fit.
        """
        times = [time for time in steps if time <= _END - _SHORTEST_FRAME]
        patches = (steps[time] for time in times)
        final = webp_muxer.whole_frame(self._still)
        limit = f"{_MOST_BYTES // 10**6} MB"
        timed: list[tuple[webp_muxer.Frame, int]] = []
        weight = len(final.bitstream) + 3 * _FRAME_BYTES
        for frame, (start, end) in zip(
            webp_muxer.frames(self._still, patches), pairwise([*times, _END]), strict=True
        ):
            weight += len(frame.bitstream) + _FRAME_BYTES
            if weight > _MOST_BYTES:
                if len(timed) < 2:
                    self._notice(f"It would weigh over {limit}, so the banner stands still.")
                    return None
                self._notice(
                    f"To stay under {limit}, the animation stops after {start / 1000:.1f} s."
                )
                break
            timed.append((frame, end - start))
        # The last frame shows the still again, whole or as a difference, whichever is smaller.
        undoing = webp_muxer.return_to(self._still, (steps[time] for time in times[: len(timed)]))
        final = min(undoing, final, key=lambda frame: len(frame.bitstream))
        return webp_muxer.played_once(self._still.size, [*timed, (final, _SHORTEST_FRAME)])

    def _notice(self, message: str, line: int | None = None) -> None:
        file = self._order.inventory.list_name if line else ""
        self.notices.append(Finding(file, line, "animation_limit", message))


def _group_into_frames(changes: Sequence[Patch], pause: int) -> dict[int, list[Patch]]:
    """Group patches, sorted by time, into frames at least `pause` milliseconds apart.

    The result is keyed by each frame's time. A patch that comes too soon after a frame waits for
    the next one.
    """
    frames: dict[int, list[Patch]] = defaultdict(list)
    last = -pause
    for change in changes:
        if change.time > last:
            last = max(change.time, last + pause)
        frames[last].append(change)
    return frames
