import hashlib
from functools import cache
from pathlib import Path

from django.contrib.staticfiles import finders
from django.core.files.storage import FileSystemStorage


@cache
def _address(name: str) -> str:
    found = finders.find(name)
    version = (
        hashlib.sha256(Path(found).read_bytes()).hexdigest()[:10] if found and Path(found).is_file() else ""
    )
    return f"/static/{name}?v={version}" if version else f"/static/{name}"


class VersionedStorage(FileSystemStorage):
    """A static file's address changes with its content, so browsers can keep it across upgrades."""

    def url(self, name: str | None) -> str:
        return _address(name or "")
