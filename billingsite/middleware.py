from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.middleware.gzip import GZipMiddleware


class CompressionMiddleware(GZipMiddleware):
    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        # Static files pass through here too, and a byte range refers to the uncompressed file.
        return response if response.status_code == 206 else super().process_response(request, response)
