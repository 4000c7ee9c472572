"""Read a logo or a photograph, and turn it into a small sRGB image that any viewer shows alike."""

from __future__ import annotations

import io
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from PIL import ExifTags, Image, ImageOps, JpegImagePlugin, PngImagePlugin

from anechoic.errors import CLOSE_THE_FILE, InputError, refuse

MAX_BYTES = 25_000_000
# A JPEG can be decoded at a fraction of its size. A PNG has to fit into memory whole.
MAX_PIXELS = {"JPEG": 64_000_000, "PNG": 25_000_000}

SIGNATURES = {b"\x89PNG\r\n\x1a\n": "PNG", b"\xff\xd8\xff": "JPEG"}
# Bytes near the start of the other formats in which logos and photographs come.
OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"<svg": "an SVG",
    b"GIF8": "a GIF",
    b"WEBP": "a WebP",
    b"ftyphei": "a HEIC",
    b"II*\0": "a TIFF",
    b"MM\0*": "a TIFF",
}
DECODING_ERRORS = (OSError, SyntaxError, ValueError, EOFError, IndexError, struct.error)


def check_image(path: Path) -> None:
    """Raise ``InputError`` unless the file is a whole PNG or JPEG image within the limits."""
    with _decoded(path, _content(path), longest_px=1):
        pass


def scaled_image(path: Path, longest_px: int, lossless: bool) -> bytes:
    """The image upright, on white, and at most ``longest_px`` wide and high.

    The result is a PNG if ``lossless``, and else a JPEG. It is encoded afresh from the pixels, so
    it has none of the file's metadata, such as where a photograph was taken.
    """
    with _decoded(path, _content(path), longest_px) as decoded:
        profile = decoded.info.get("icc_profile")
        orientation = _exif_orientation(decoded)
        image = _with_8_bit_channels(decoded)
        image.thumbnail((longest_px, longest_px), Image.Resampling.LANCZOS)
        page = Image.new("RGB", image.size, "white")
        opacity = image.getchannel("A") if image.mode == "RGBA" else None
        page.paste(_in_srgb(image, profile), mask=opacity)
    # Turned only now, since Pillow rewrites the EXIF data in turning, and fails on faulty ones.
    page.getexif()[ExifTags.Base.Orientation] = orientation
    ImageOps.exif_transpose(page, in_place=True)
    encoded = io.BytesIO()
    if lossless:
        page.save(encoded, "PNG")
    else:
        page.save(encoded, "JPEG", quality=85)
    return encoded.getvalue()


def _content(path: Path) -> bytes:
    try:
        if (size := path.stat().st_size) > MAX_BYTES:
            what = f"has {size / 1e6:.1f} MB, and the limit is {MAX_BYTES / 1e6:g} MB"
            raise _refusal(path, what, "Save a smaller copy")
        return path.read_bytes()
    except OSError as error:
        raise _refusal(path, f"cannot be read: {error.strerror}", CLOSE_THE_FILE) from None


def _format_of(path: Path, content: bytes) -> str:
    """The format, "PNG" or "JPEG", by the file's content and not by its name."""
    for signature, name in SIGNATURES.items():
        if content.startswith(signature):
            return name
    if not content:
        raise _refusal(path, "is empty", "Copy it again from its source")
    other = next((name for mark, name in OTHER_FORMATS.items() if mark in content[:1000]), None)
    what = f"is {other} file, not PNG or JPEG" if other else "is not a PNG or JPEG file"
    raise _refusal(path, what, "Export it as PNG or JPEG; renaming it is not enough")


@contextmanager
def _decoded(path: Path, content: bytes, longest_px: int) -> Iterator[Image.Image]:
    """The image with all of its data read. A JPEG may be reduced, but not below ``longest_px``."""
    name = _format_of(path, content)
    # Not ``Image.open``, whose own limit on the pixels would come before ours.
    opened = PngImagePlugin.PngImageFile if name == "PNG" else JpegImagePlugin.JpegImageFile
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Pillow warns of damaged metadata, which is not used
        try:
            image = opened(io.BytesIO(content))
            _check_pixels(path, image.size, name)
            opened(io.BytesIO(content)).verify()  # a PNG's checksums
            width, height = (max(1, side * longest_px // max(image.size)) for side in image.size)
            image.draft(None, (width, height))
            image.load()
        except InputError:
            raise
        except DECODING_ERRORS:
            remedy = "Copy it again from its source, or export it again"
            raise _refusal(path, "is damaged or cut short", remedy) from None
        yield image


def _check_pixels(path: Path, size: tuple[int, int], name: str) -> None:
    if size[0] * size[1] > MAX_PIXELS[name]:
        what = (
            f"has {size[0]} × {size[1]} pixels, and the limit for {name} is "
            f"{MAX_PIXELS[name] / 1e6:g} million"
        )
        raise _refusal(path, what, "Scale it down: 1600 pixels on its longer side are enough")


def _exif_orientation(image: Image.Image) -> int:
    """How the camera was held, from 1 to 8. It is 1, upright, if the file does not say."""
    with suppress(*DECODING_ERRORS, TypeError):
        if (given := image.getexif().get(ExifTags.Base.Orientation)) in range(1, 9):
            return int(given or 1)
    return 1


def _with_8_bit_channels(image: Image.Image) -> Image.Image:
    """The image in one of the modes L, RGB, RGBA and CMYK."""
    if image.mode.startswith("I"):  # 16-bit grey, which Pillow would clip and not scale
        levels = np.asarray(image)
        grey = (levels >> 8).astype(np.uint8)
        grey[levels == image.info.get("transparency", -1)] = 255
        return Image.fromarray(grey)
    if image.has_transparency_data:
        return image if image.mode == "RGBA" else image.convert("RGBA")
    return image if image.mode in ("L", "RGB", "CMYK") else image.convert("RGB")


def _in_srgb(image: Image.Image, profile: bytes | None) -> Image.Image:
    """The colours in sRGB, by way of the image's ICC profile if it has a usable one."""
    if profile:
        from PIL import ImageCms

        with suppress(ImageCms.PyCMSError, OSError, ImportError):
            colours = image.convert("RGB") if image.mode == "RGBA" else image
            source, srgb = io.BytesIO(profile), ImageCms.createProfile("sRGB")
            if converted := ImageCms.profileToProfile(colours, source, srgb, outputMode="RGB"):
                return converted
    return image.convert("RGB")


def _refusal(path: Path, what: str, remedy: str) -> InputError:
    return refuse("", "", f"The image {path} {what}", remedy)
