"""Turns an uploaded picture into a small PNG that can be seen on a light page and on a dark one."""

import io
from typing import IO

from django.utils.translation import gettext as _
from PIL import Image, ImageChops, ImageDraw, ImageFilter, ImageOps, ImageStat, UnidentifiedImageError

from tariffs.engine.errors import Unreadable

from .text import check_size

MEGABYTES, MEGAPIXELS = 10, 25
FORMATS = ("PNG", "JPEG", "GIF", "WEBP", "BMP")
WIDTH, HEIGHT = 288, 56  # twice what a page shows, for sharp screens
MARGIN = 4
MOST_BYTES = 5000
_PALE = 200  # of 255: a logo this light was drawn for a dark background


def _decoded(file: IO[bytes]) -> Image.Image:
    too_large = _("The picture is too large. The limit is %d million pixels.") % MEGAPIXELS
    try:
        image: Image.Image = Image.open(file, formats=FORMATS)  # which reads only the header
        if image.width * image.height > MEGAPIXELS * 1_000_000:
            raise Image.DecompressionBombError(too_large)
        image.draft(None, (4 * WIDTH, 4 * WIDTH))
        ImageOps.exif_transpose(image, in_place=True)
        if image.mode.startswith("I"):  # 16-bit grey, which `convert` would clip to white
            image = image.point(lambda level: level / 257)
        return image.convert("RGBA")
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise Unreadable(too_large) from None
    except UnidentifiedImageError:
        message = _("This is not a PNG, JPEG, GIF, WebP or BMP picture. Save an SVG or a PDF as a PNG first.")
        raise Unreadable(message) from None
    except (OSError, SyntaxError, ValueError, EOFError):
        raise Unreadable(_("The picture is damaged. Save it again as a PNG.")) from None


def _is_pale(image: Image.Image) -> bool:
    """Judged by its outline, which is what meets the page: a seal may be white inside a dark ring."""
    solid = image.getchannel("A").point(lambda alpha: 255 if alpha > 32 else 0)
    inner = ImageOps.crop(ImageOps.expand(solid, 1).filter(ImageFilter.MinFilter(3)), 1)
    outline = ImageChops.subtract(solid, inner)
    return bool(outline.getbbox()) and ImageStat.Stat(image.convert("L"), outline).mean[0] > _PALE


def _on_a_plate(image: Image.Image) -> Image.Image:
    """A see-through logo would vanish in one theme or the other."""
    image.thumbnail((WIDTH - 2 * MARGIN, HEIGHT - 2 * MARGIN), Image.Resampling.LANCZOS)
    plate = Image.new("RGBA", (image.width + 2 * MARGIN, image.height + 2 * MARGIN))
    colour = "#1a222c" if _is_pale(image) else "#fff"  # the header's, in each theme
    ImageDraw.Draw(plate).rounded_rectangle((0, 0, plate.width - 1, plate.height - 1), MARGIN + 2, colour)
    plate.alpha_composite(image, (MARGIN, MARGIN))
    return plate


def read_logo(file: IO[bytes]) -> bytes:
    """An animation gives its first frame. Nothing but pixels is kept."""
    check_size(file, MEGABYTES)
    image = _decoded(file)
    if not (drawn := image.getbbox()):
        raise Unreadable(_("The picture is blank."))
    if image.getchannel("A").getextrema() != (255, 255):
        image = _on_a_plate(image.crop(drawn))
    image.thumbnail((WIDTH, HEIGHT), Image.Resampling.LANCZOS)
    image.info.clear()
    if image.getchannel("A").getextrema() == (255, 255):
        image = image.convert("RGB")
    for colours in (256, 64, 16, 4):
        png = io.BytesIO()
        image.quantize(colours).save(png, "PNG", optimize=True)
        if png.tell() <= MOST_BYTES:
            break
    return png.getvalue()
