"""Chooses the one frame of an animation that is shown as its still picture."""

import numpy as np
from PIL import Image, ImageChops

from allocation.intake.limits import MEGAPIXEL

_MOST_FRAMES = 200
_MOST_PIXELS = 10 * MEGAPIXEL  # looked at, in all frames together
_ENOUGH_DETAIL = 0.6  # of the most detail in any frame


def first_frame(image: Image.Image) -> int:
    """Return the index of the first frame that browsers show: they pass over an APNG's still."""
    return 1 if image.info.get("default_image") else 0


def representative_frame(image: Image.Image) -> int:
    """Return the index of the frame that best stands for an animation.

    That is the first, unless it is a blank or a lead-in: then the detailed one that shows longest.
    """
    first = first_frame(image)
    most = min(_MOST_FRAMES, _MOST_PIXELS // (image.width * image.height))
    details, durations = {}, {}
    for frame in range(first, first + most):
        try:
            image.seek(frame)
            details[frame] = _detail(image.convert("RGBA"))
        except (EOFError, OSError):  # the end, or damage after the frames that a browser shows
            break
        durations[frame] = image.info.get("duration") or 0
    enough = _ENOUGH_DETAIL * max(details.values(), default=0)
    detailed = [frame for frame, detail in details.items() if detail >= enough]
    if first in detailed or not detailed:
        return first
    return max(detailed, key=lambda frame: (durations[frame], details[frame]))


def _detail(frame: Image.Image) -> int:
    """Measure how much neighbouring pixels differ. A clear frame has less than a plain one."""
    seen = frame.convert("La")
    edges = ImageChops.difference(seen, ImageChops.offset(seen, 1))
    detail = int(np.frombuffer(edges.tobytes(), np.uint8).sum())
    is_clear = frame.getbbox() is None
    return detail if is_clear else detail + 1
