"""Renders a template once for all the values that differ only in their figures.

Between two keystrokes the estimator changes by a few amounts. A frozen value names the fields that hold
those as `varying`. They are swapped for numbered holes, the template is rendered for what is left, and the
holes are filled. So a template may print a varying text, or test whether it is empty, but nothing else.
"""

import secrets
from functools import lru_cache
from html import escape
from typing import Any

from django.template.loader import render_to_string

_MARK = secrets.token_hex(16)  # no text that anyone types can hold it


def _with_holes(value: Any, texts: list[str]) -> Any:
    if isinstance(value, str) and value:
        texts.append(value)
        return f"{_MARK}{len(texts) - 1}{_MARK}"
    if type(value) is tuple:
        return tuple([_with_holes(item, texts) for item in value])
    if varying := getattr(value, "varying", ()):
        return value._replace(**{name: _with_holes(getattr(value, name), texts) for name in varying})
    return value


@lru_cache(maxsize=512)
def _skeleton(template: str, value: Any) -> list[str]:
    return render_to_string(template, value._asdict()).split(_MARK)


def render(template: str, value: Any) -> str:
    """`value` is a named tuple, whose fields are the template's context."""
    texts: list[str] = []
    pieces = _skeleton(template, _with_holes(value, texts)).copy()
    pieces[1::2] = [escape(texts[int(number)]) for number in pieces[1::2]]
    return "".join(pieces)
