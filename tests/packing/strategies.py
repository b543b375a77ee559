from hypothesis import strategies as st

from allocation.packing import Ad, Banner
from allocation.packing.sorting import ALL_SORTS

sorts = st.sampled_from(ALL_SORTS)


@st.composite
def ad_lists(draw, most, longest, some_required=False):
    length = st.integers(1, longest)
    required = st.sampled_from([False] * 5 + [some_required])
    count = draw(st.integers(0, most))
    return [
        Ad(id, draw(length), draw(length), draw(st.integers(0, 60)), draw(required))
        for id in range(1, count + 1)
    ]


@st.composite
def banners(draw, longest, constrained=False):
    width, height = draw(st.integers(3, longest)), draw(st.integers(3, longest))
    price = draw(st.sampled_from([0, 0, 35, width * height]))
    if not constrained:
        return Banner(width, height, price)
    reserved = []
    for _ in range(draw(st.integers(0, 3))):
        x, y = draw(st.integers(0, width - 1)), draw(st.integers(0, height - 1))
        w, h = (draw(st.integers(1, min(5, room))) for room in (width - x, height - y))
        reserved.append((x, y, w, h))
    gap, margin = draw(st.integers(0, 2)), draw(st.integers(0, 1))
    return Banner(width, height, price, gap=gap, margin=margin, reserved=reserved)
