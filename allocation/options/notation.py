"""How options are written as text. Each reader raises `ValueError` with the remedy."""

import re

from allocation.intake.lists.links import is_web_address
from allocation.intake.problems import quoted
from allocation.packing import Rect

MAX_RESERVED = 50

_SIZE = re.compile(r"([1-9]\d{0,5})\s*[xX×]\s*([1-9]\d{0,5})", re.ASCII)
_RECT = re.compile(r"\s*,\s*".join([r"(\d{1,6})"] * 4), re.ASCII)


def parse_size(size: str) -> tuple[int, int]:
    if not (match := _SIZE.fullmatch(size)):
        raise ValueError(f"{quoted(size)} is not a size. Give width and height, as in 728x90.")
    return int(match[1]), int(match[2])


def parse_rects(text: str) -> list[Rect]:
    parts = [part.strip() for part in re.split(r"[;\n]", text) if part.strip()]
    if len(parts) > MAX_RESERVED:
        raise ValueError(f"There are over {MAX_RESERVED} reserved areas. Join some.")
    if bad := [part for part in parts if not _RECT.fullmatch(part)]:
        raise ValueError(f"{quoted(bad[0])} is no area. Give x,y,width,height, as in 0,0,120,90.")
    return [Rect(*map(int, part.split(","))) for part in parts]


def parse_ids(text: str) -> set[int]:
    parts = re.findall(r"[^,;\s]+", text)
    if bad := [part for part in parts if not re.fullmatch("[0-9]{1,15}", part)]:
        raise ValueError(f"{quoted(bad[0])} is not an id. Give numbers, as in 3,17.")
    return set(map(int, parts))


def check_image_url(url: str) -> None:
    is_path = ":" not in url.partition("/")[0]
    if not url.isprintable() or not (is_path or is_web_address(url)):
        raise ValueError(f"{quoted(url)} is no address of a picture. Give a URL or a path.")
