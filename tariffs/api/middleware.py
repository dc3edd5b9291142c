from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from tariffs.web.limits import refusal

PREFLIGHT = {
    "Access-Control-Allow-Methods": "GET, POST",
    "Access-Control-Allow-Headers": "*",
    "Access-Control-Max-Age": "86400",
}


def open_api(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Any site may call the API, which changes nothing and reads no cookies. Its refusals are all JSON."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if not request.path.startswith("/api/"):
            return get_response(request)
        if request.method == "OPTIONS" and "Access-Control-Request-Method" in request.headers:
            response = HttpResponse(status=204, headers=PREFLIGHT)
        else:
            response = get_response(request)
        if response.status_code in (400, 404) and response["Content-Type"] != "application/json":
            message = "No such route." if response.status_code == 404 else "The request cannot be read."
            response = refusal(request, response.status_code, "request", message)
        response["Access-Control-Allow-Origin"] = "*"
        return response

    return middleware
