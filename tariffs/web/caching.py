from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse

View = Callable[..., HttpResponse]


def share(request: HttpRequest, response: HttpResponse) -> HttpResponse:
    """Browsers ask again each time, with the ETag. A CDN may answer for CDN_SECONDS and no longer."""
    is_shared = request.method in ("GET", "HEAD") and response.status_code == 200
    response["Cache-Control"] = (
        f"public, max-age=0, s-maxage={settings.CDN_SECONDS}, must-revalidate" if is_shared else "no-store"
    )
    return response


def public(view: View) -> View:
    @wraps(view)
    def shared_view(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        response = share(request, view(request, **kwargs))
        response["Vary"] = "HX-Request, HX-History-Restore-Request"
        return response

    return shared_view
