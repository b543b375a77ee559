"""One picture file to the pixels that a browser shows: upright, sRGB, 8 bits.

Error messages continue a sentence that starts with the file's name.
"""

import io
import warnings
from contextlib import suppress

import numpy as np
from PIL import Image, ImageCms, ImageOps

from allocation.intake.limits import Limits
from allocation.intake.problems import UnusableError
from allocation.intake.signatures import describe

_FORMATS = ("PNG", "JPEG", "GIF", "WEBP", "AVIF", "BMP", "TIFF")
_REMEDY = "Save it again as PNG, JPEG, GIF, WebP, AVIF, BMP, TIFF or SVG."
_SRGB = ImageCms.createProfile("sRGB")

# Pillow warns of huge or damaged pictures, for which there are better messages below.
warnings.filterwarnings("ignore", module=r"PIL\.")


def open_picture(data: bytes, limits: Limits) -> Image.Image:
    """Read the header alone, so that a huge picture costs no memory."""
    try:
        image = Image.open(io.BytesIO(data), formats=_FORMATS)
    except Image.DecompressionBombError:
        raise UnusableError(
            "limit", f"is far over the limit of {limits.megapixels} megapixels. Scale it down."
        ) from None
    except Exception:  # decoders raise many kinds on bad bytes
        kind = describe(data)
        kind = kind if kind and "single" not in kind else "damaged, or not a picture"
        raise UnusableError("bad_picture", f"is {kind}. {_REMEDY}") from None
    if excess := limits.too_many_pixels(*image.size):
        raise UnusableError("limit", f"is too large: {excess} Scale it down.")
    return image


def decode(image: Image.Image) -> tuple[Image.Image, bool]:
    """The first frame as RGBA, and whether there are more."""
    try:
        animated = image.format != "MPO" and getattr(image, "is_animated", False)
        if image.info.get("default_image"):  # an APNG's still, which browsers pass over
            image.seek(1)
        image.load()
        with suppress(SyntaxError, ValueError, TypeError):  # viewers ignore broken EXIF
            ImageOps.exif_transpose(image, in_place=True)
        pixels = _to_srgb(_to_8_bits(image), image.info.get("icc_profile"))
    except Exception:
        raise UnusableError("bad_picture", f"is damaged or incomplete. {_REMEDY}") from None
    pixels.info.clear()
    return pixels, animated


def _to_8_bits(image: Image.Image) -> Image.Image:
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


def _to_srgb(image: Image.Image, profile_data: bytes | None) -> Image.Image:
    rgba = image.convert("RGBA")
    if not profile_data:
        return rgba
    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(profile_data))
        if ImageCms.getProfileDescription(profile).startswith("sRGB"):
            return rgba  # converting would only add rounding errors
        mode = {"CMYK": "CMYK", "GRAY": "L"}.get(profile.profile.xcolor_space.strip(), "RGB")
        colours = (image if mode == "CMYK" else rgba).convert(mode)
        converted = ImageCms.profileToProfile(colours, profile, _SRGB, outputMode="RGB")
    except (ImageCms.PyCMSError, OSError):
        return rgba  # browsers ignore a broken profile too
    assert converted is not None
    converted.putalpha(rgba.getchannel("A"))
    return converted
