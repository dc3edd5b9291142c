"""Lists the messages that residents can see, and brings the catalogs up to date: make messages"""

import io
import sys
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import DEFAULT_KEYWORDS, extract_from_dir
from babel.messages.pofile import read_po, write_po

ROOT = Path(__file__).resolve().parent.parent
LOCALE = ROOT / "tariffs" / "locale"
# Babel's own header is full of blanks for people's names and dates.
HEADER = """msgid ""
msgstr ""
"Language: %s\\n"
"Content-Type: text/plain; charset=utf-8\\n"
"Plural-Forms: %s\\n"

"""
STAFF_ONLY = [
    "templates/admin/**",
    "tariffs/formats/accounts/**",
    "tariffs/formats/owrs/**",
    "tariffs/formats/rates/**",
    *(f"tariffs/formats/{name}.py" for name in ("fixture*", "documents", "logos")),
    "tariffs/engine/formula_syntax.py",
    "tariffs/analysis/real_bills.py",
]
SOURCES = [
    *((pattern, "ignore") for pattern in STAFF_ONLY),
    *((f"tariffs/{package}/**.py", "python") for package in ("engine", "analysis", "formats", "web", "api")),
    ("tariffs/drafting/charges/wording.py", "python"),
    *((f"templates/{folder}*.html", "jinja2") for folder in ("", "pages/", "components/", "layouts/")),
]


def residents_messages() -> Catalog:
    found = Catalog()
    keywords = {**DEFAULT_KEYWORDS, "gettext_noop": None, "gettext_lazy": None}
    options = {"**": {"trimmed": "true", "silent": "false"}}
    for folder in ("tariffs", "templates"):
        sources = [
            (pattern.partition("/")[2], kind) for pattern, kind in SOURCES if pattern.startswith(folder)
        ]
        for path, _line, message, _notes, _context in extract_from_dir(
            ROOT / folder, sources, options, keywords
        ):
            found.add(message, locations=[(f"{folder}/{path}", 0)])
    return found


def catalog_path(language: str) -> Path:
    return LOCALE / language / "LC_MESSAGES" / "django.po"


def read_catalog(language: str) -> Catalog:
    with catalog_path(language).open("rb") as file:
        return read_po(file, language)


def update(language: str) -> None:
    path = catalog_path(language)
    catalog = read_catalog(language) if path.exists() else Catalog(language)
    catalog.update(residents_messages(), no_fuzzy_matching=True)
    body = io.BytesIO()
    write_po(
        body, catalog, 110, omit_header=True, include_lineno=False, sort_by_file=True, ignore_obsolete=True
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes((HEADER % (language, catalog.plural_forms)).encode() + body.getvalue())


if __name__ == "__main__":
    for each in sys.argv[1:] or [folder.name for folder in LOCALE.iterdir()]:
        update(each)
