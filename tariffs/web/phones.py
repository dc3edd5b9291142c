"""What a phone dials for a number as staff wrote it. A wrong number is worse than no link."""

import re
from functools import lru_cache
from unicodedata import category, normalize

_GAP = r"[ ./-]{0,3}"
# Digits or letters that touch a number make it some other number.
_START, _END = r"(?<![\w+])", r"(?!\w)"
_WITH_AREA_CODE = re.compile(rf"{_START}(?:\+?1{_GAP})?\(?[2-9]\d\d\)?{_GAP}\d{{3}}{_GAP}\d{{4}}{_END}")
_LOCAL = re.compile(rf"{_START}[2-9]\d\d[ .-]?\d{{4}}{_END}")
_SERVICE_CODE = re.compile(rf"{_START}[2-9]-?1-?1(?![\w-])")  # such as 311
# These vary in length, so only a bracket, a comma or the end of the text shows where one stops.
_ABROAD = re.compile(r"\+[2-9](?:[ .-]?\d){7,12}(?= *(?:$|[,;(]))")
_EXTENSION = re.compile(r"(?<![a-z])(?:extension|ext|x|option|opt|press|#)[ .:]*\d+", re.IGNORECASE)
_HOURS = re.compile(
    r"\b\d\d?(?::?[0-5]\d)? ?(?:[ap]\.?m?\.?)? ?(?:-|to) ?\d\d?(?::?[0-5]\d)?(?!\d)", re.IGNORECASE
)


def _plain(written: str) -> str:
    """With one kind of dash and one kind of space."""
    letters = normalize("NFKC", written)
    dashed = "".join("-" if category(letter) == "Pd" or letter == "−" else letter for letter in letters)
    return " ".join(dashed.split())


def _holds_another_number(rest: str) -> bool:
    """Opening hours are not one, but the end of "555-0100 or 0101" is."""
    if _LOCAL.search(rest):
        return True
    rest = _HOURS.sub(" ", rest)
    return bool(re.search(r"\d{3}", rest))


@lru_cache(maxsize=1024)
def phone_link(written: str) -> str:
    """The address that dials it, without any extension. Blank unless it holds one clear number."""
    text = _EXTENSION.sub(" ; ", _plain(written))
    is_abroad = re.search(r"\+(?! ?1)", text)
    if is_abroad:
        found = _ABROAD.search(text)
    else:
        found = _WITH_AREA_CODE.search(text) or _LOCAL.search(text) or _SERVICE_CODE.search(text)
    if found is None:
        return ""
    before, after = text[: found.start()], text[found.end() :]
    runs_on = re.search(r"\d[ .)-]*$", before) or re.match(r"[./-]\d", after)
    if runs_on or _holds_another_number(f"{before} ; {after}"):
        return ""
    return "tel:" + re.sub(r"[^\d+]", "", found[0])
