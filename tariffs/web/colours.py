"""A host site's accent colour, kept readable on both backgrounds."""

import re

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable

Colour = tuple[int, ...]
# The least helpful surface of each theme in site.css, and WCAG's ratio for text.
LIGHT, DARK, CONTRAST = (238, 242, 246), (34, 44, 56), 4.5


def read_colour(text: str) -> str:
    digits = text.strip().removeprefix("#").lower()
    if not re.fullmatch(r"([0-9a-f]{3}){1,2}", digits):
        raise Unreadable(_("Write the color in hex digits, like #0b5cad."))
    return digits if len(digits) == 6 else "".join(digit * 2 for digit in digits)


def _luminance(colour: Colour) -> float:
    linear = [part / 3294.6 if part <= 10 else ((part / 255 + 0.055) / 1.055) ** 2.4 for part in colour]
    return float(0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2])


def contrast(one: Colour, other: Colour) -> float:
    darker, lighter = sorted((_luminance(one), _luminance(other)))
    return (lighter + 0.05) / (darker + 0.05)


def _readable(colour: Colour, background: Colour, towards: int) -> str:
    shades = (tuple(round(part + (towards - part) * step / 50) for part in colour) for step in range(51))
    return "#" + bytes(next(shade for shade in shades if contrast(shade, background) >= CONTRAST)).hex()


def accent_rules(digits: str) -> str:
    colour = tuple(bytes.fromhex(digits))
    return f":root{{--accent:light-dark({_readable(colour, LIGHT, 0)},{_readable(colour, DARK, 255)})}}\n"
