"""The drawing of all slots of a plan: each distinct banner once, and none that is at hand."""

from collections.abc import Sequence
from typing import NamedTuple

from allocation.intake import PictureLoader
from allocation.order import Order
from allocation.output.drawing.animation import Animation, animate
from allocation.output.drawing.headings import Heading
from allocation.output.drawing.painting import Drawing, Scene, draw
from allocation.output.drawing.pictures import Encoder
from allocation.output.drawing.reuse import (
    EarlierBanners,
    Look,
    banner_digests,
    in_reading_order,
    record_of,
)
from allocation.output.drawing.visibility import is_opaque
from allocation.output.result import DrawnBanner, Page
from allocation.packing.result import Placement, Plan


class _Banner(NamedTuple):
    """One distinct banner of a plan, with the first slot that shows it."""

    slot: int
    digest: str  # empty if no later run may reuse it
    look: Look


class DrawnSlots(NamedTuple):
    """What drawing a plan's slots has found out. Their still pictures are with the encoder."""

    banners: list[_Banner]
    vanishing: dict[int, list[Page]]  # by id
    animation: Animation

    @property
    def see_through(self) -> bool:
        """Whether the page shows through any of the banners."""
        return any(banner.look.see_through for banner in self.banners)

    def records(self, encoder: Encoder) -> dict[str, DrawnBanner]:
        """Return what a later run needs to reuse the banners. It waits for the encoder."""
        files = encoder.files_by_slot()
        return {
            name: record_of(name, slot, look, files[slot])
            for slot, name, look in self.banners
            if name
        }


def draw_slots(
    order: Order,
    loader: PictureLoader,
    plan: Plan,
    headings: Sequence[Heading],
    encoder: Encoder,
    earlier: EarlierBanners | None,
) -> DrawnSlots:
    """Hand each distinct banner to the encoder, drawn or from `earlier`. Animate it if asked to.

    The first slot is always drawn, as it has files that the others lack.
    """
    scene = Scene.of(order)
    slots_by_layout: dict[tuple[Placement, ...], list[int]] = {}
    for number, layout in enumerate(plan.layouts, 1):
        slots_by_layout.setdefault(layout.placements, []).append(number)
    digests = [""] * len(slots_by_layout)
    if earlier and len(plan.layouts) > 1:
        digests = banner_digests(scene, loader, [*slots_by_layout], encoder.is_fast)
    banners, drawing = [], None
    vanishing: dict[int, list[Page]] = {}
    for (placements, numbers), name in zip(slots_by_layout.items(), digests, strict=True):
        ids = [placement.id for placement in in_reading_order(placements)]
        if earlier and numbers[0] != 1 and (found := earlier.find(name)):
            look, files = found
            encoder.add_encoded(numbers, files)
        else:
            drawing = draw(scene, loader, placements, headings, drawing)
            encoder.add(numbers, drawing.images)
            look = _look_of(drawing, ids)
        vanishing |= {ids[index]: pages for index, pages in look.vanishing.items()}
        # An SVG that ran out of time may be sharp in the next run, which must try it again.
        banners.append(_Banner(numbers[0], "" if loader.blurred else name, look))
    if drawing and order.options.animate:  # allowed only for a single banner
        return DrawnSlots(banners, vanishing, animate(order, loader, drawing))
    return DrawnSlots(banners, vanishing, Animation(files={}, moves=False, notices=[]))


def _look_of(drawing: Drawing, ids: Sequence[int]) -> Look:
    """Return the look of a drawn banner, whose ads have these ids in reading order."""
    pages = drawing.vanishing
    vanishing = {index: pages[id] for index, id in enumerate(ids) if id in pages}
    return Look(not is_opaque(drawing.images[1]), vanishing)
