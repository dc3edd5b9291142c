"""What the settings read from the machine."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).resolve().parent
# A wheel carries the templates, static files and fixtures inside the package; a checkout has them beside it.
ASSETS = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent


def text(name: str, default: str = "") -> str:
    return os.environ.get(f"BILLINGSITE_{name}", "").strip() or default


def words(name: str) -> list[str]:
    return text(name).replace(",", " ").split()


def flag(name: str) -> bool:
    value = text(name, "no").lower()
    if value not in ("1", "true", "yes", "on", "0", "false", "no", "off"):
        raise SystemExit(f"BILLINGSITE_{name} must be yes or no, not {value!r}.")
    return value in ("1", "true", "yes", "on")


def count(name: str, default: int) -> int:
    value = text(name, str(default))
    if not value.isdecimal():
        raise SystemExit(f"BILLINGSITE_{name} must be a whole number, not {value!r}.")
    return int(value)


def data_dir() -> Path:
    return (
        Path(text("DATA_DIR") or platformdirs.user_data_dir("billingsite", appauthor=False))
        .expanduser()
        .resolve()
    )


def created(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    except OSError as error:
        raise SystemExit(f"Cannot create {folder}: {error.strerror}. Set BILLINGSITE_DATA_DIR.") from None
    return folder


def stored_secret_key(folder: Path) -> str:
    path = created(folder) / "secret-key"
    if not path.exists():
        # Linking a finished file into place lets two servers start at once and agree on one whole key.
        with tempfile.TemporaryDirectory(dir=folder) as scratch, suppress(FileExistsError):
            draft = Path(scratch, "key")
            draft.touch(mode=0o600)
            draft.write_text(secrets.token_urlsafe(50))
            os.link(draft, path)
    return path.read_text().strip()
