"""The languages that residents can choose. Each is a gettext catalog, and nothing more."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from gettext import GNUTranslations
from pathlib import Path

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from django.conf import settings
from django.http import HttpResponse
from django.utils import translation
from django.utils.translation import trans_real

from tariffs.engine import words

SOURCE_LANGUAGE = "en"
BUNDLED = Path(__file__).parent.parent / "locale"
_OPEN, _CLOSE = words.UNTRANSLATED
_TAG_AND_TEXT = re.compile(r"(<(\w*)[^>]*)>([^<]*)")
_MARKED = re.compile(f"{_OPEN}([^{_CLOSE}]*){_CLOSE}?")
_MARKS = re.compile(f"[{_OPEN}{_CLOSE}]|" + r"\\u206[69]")  # the second as JSON writes them


def default() -> str:
    return str(settings.LANGUAGE_CODE).partition("-")[0]


def _catalogs(pattern: str) -> list[Path]:
    return [
        path for folder in (BUNDLED, *settings.LOCALE_PATHS) for path in sorted(Path(folder).glob(pattern))
    ]


@cache
def offered() -> dict[str, str]:
    """Each language's code, and its name in itself."""
    found = {path.parts[-3] for path in _catalogs("*/LC_MESSAGES/django.[pm]o")} | {
        SOURCE_LANGUAGE,
        default(),
    }
    names = {}
    for code in sorted({code.partition("_")[0] for code in found}):
        if trans_real.get_languages().get(code):
            names[code] = translation.get_language_info(code)["name_local"].capitalize()
        else:
            names[code] = code.capitalize()
    return names


def root(language: str) -> str:
    return "/" if language == default() else f"/{language}/"


@cache
def _gettext(messages: trans_real.DjangoTranslation, language: str) -> Callable[[str], str]:
    """Catalogs are compiled here, in memory, so that no one needs the gettext programs or a build step."""
    for path in _catalogs(f"{language}/LC_MESSAGES/django.[pm]o"):
        compiled = io.BytesIO(path.read_bytes() if path.suffix == ".mo" else b"")
        if path.suffix == ".po":
            write_mo(compiled, read_po(io.BytesIO(path.read_bytes())))
        messages.merge(GNUTranslations(io.BytesIO(compiled.getvalue())))
    return lru_cache(maxsize=4096)(messages.gettext)


@contextmanager
def speaking(language: str) -> Iterator[None]:
    if language == default():  # which is active already, and asking Django would cost more than a bill
        with words.translating(_gettext(trans_real.translation(settings.LANGUAGE_CODE), language), language):
            yield
    else:
        gettext = _gettext(trans_real.translation(language), language)
        with translation.override(language), words.translating(gettext, language):
            yield


def _marked_up(found: re.Match[str]) -> str:
    tag, name, text = _MARKS.sub("", found[1]), found[2], found[3]
    if _OPEN in text and name == "option":
        tag += f' lang="{default()}"'
    elif _OPEN in text and name not in ("title", "text"):
        text = _MARKED.sub(rf'<span lang="{default()}">\1</span>', text)
    return f"{tag}>{_MARKS.sub('', text)}"


def mark_untranslated(response: HttpResponse) -> None:
    """Turns the marks around untranslated text into `lang` attributes, or outside HTML, removes them."""
    kind = response.get("Content-Type", "")
    if response.streaming or not kind.startswith(("text/", "application/json")):
        return
    if kind.startswith("text/csv"):
        return  # csv_text has removed them, and removing any more could uncover a formula
    text = response.content.decode()
    if _MARKS.search(text):
        is_html = kind.startswith("text/html")
        response.content = _TAG_AND_TEXT.sub(_marked_up, text) if is_html else _MARKS.sub("", text)
        response["Content-Length"] = len(response.content)
