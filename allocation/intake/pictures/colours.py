"""Converts pictures of any mode and colour space to 8-bit sRGB."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
from PIL import Image, ImageCms

_SRGB = ImageCms.createProfile("sRGB")


def to_full_colour(image: Image.Image) -> Image.Image:
    """Return the picture as RGBA. CMYK stays as it is, because its profile needs the inks."""
    return image if image.mode in ("CMYK", "RGBA") else _to_8_bits(image).convert("RGBA")


def _to_8_bits(image: Image.Image) -> Image.Image:
    """Scale a greyscale picture of 16-bit or float values to 8 bits. Others stay as they are."""
    if not image.mode.startswith(("I", "F")):
        return image
    values = np.asarray(image)
    white = 1.0 if image.mode == "F" else 65535
    grey = Image.fromarray(
        np.rint(values.clip(0, white) * np.float32(255 / white)).astype(np.uint8)
    )
    if "transparency" in image.info:
        grey.putalpha(Image.fromarray(values != image.info["transparency"]))
    return grey


def to_srgb(image: Image.Image, info: Mapping[Any, Any]) -> Image.Image:
    """Convert a result of `to_full_colour` to sRGB with alpha, by the file's profile or gamma.

    `info` is what Pillow read from the file.
    """
    rgba = image if image.mode == "RGBA" else image.convert("RGBA")
    if not info.get("icc_profile"):
        return _with_gamma(rgba, info)
    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(info["icc_profile"]))
        if ImageCms.getProfileDescription(profile).startswith("sRGB"):
            return rgba  # converting would only add rounding errors
        mode = {"CMYK": "CMYK", "GRAY": "L"}.get(profile.profile.xcolor_space.strip(), "RGB")
        converted = ImageCms.profileToProfile(image.convert(mode), profile, _SRGB, outputMode="RGB")
    except (ImageCms.PyCMSError, OSError):
        return rgba  # browsers ignore a broken profile too
    assert converted is not None
    converted.putalpha(rgba.getchannel("A"))
    return converted


def _with_gamma(rgba: Image.Image, info: Mapping[Any, Any]) -> Image.Image:
    """Apply a PNG's gAMA chunk, if it has one. The usual 1/2.2 stands for sRGB."""
    gamma = info.get("gamma")
    if not gamma or "srgb" in info or abs(gamma * 2.2 - 1) < 0.05:
        return rgba
    light = np.linspace(0, 1, 256) ** (1 / gamma)
    encoded = np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    colour_table = np.rint(255 * encoded).astype(int).tolist()
    alpha_table = list(range(256))
    return rgba.point(colour_table * 3 + alpha_table)
