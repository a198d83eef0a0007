"""The web server, on a socket that the supervisor keeps open across restarts."""

import socket
import sys
from collections.abc import Iterable
from importlib import import_module
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import waitress
from django.conf import settings
from django.core.wsgi import get_wsgi_application

from clonetools.serving import lifeline
from clonetools.startup import long_lived_imports

_PROXY_HEADERS = {"x-forwarded-for", "x-forwarded-proto"}


def _without_head_bodies(application: WSGIApplication) -> WSGIApplication:
    """Drop the body of each response to HEAD, which neither Django nor waitress does."""

    def answer(environment: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        body = application(environment, start_response)
        if environment["REQUEST_METHOD"] != "HEAD":
            return body
        body.close()  # type: ignore[attr-defined]
        return []

    return answer


def main(descriptor: int) -> None:
    lifeline.exit_with_supervisor()
    with long_lived_imports():
        application = _without_head_bodies(get_wsgi_application())
        import_module(settings.ROOT_URLCONF)
    proxy = {"trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": _PROXY_HEADERS}
    waitress.serve(
        application,
        sockets=[socket.socket(fileno=descriptor)],
        threads=8,
        ident="CloneTools",
        # Waitress refuses tersely and hangs up, so leave the near misses to our own message.
        max_request_body_size=settings.MAX_UPLOAD_BYTES + 2**28,
        inbuf_overflow=2**24,
        # An answer waits for a slow client in memory, and so needs neither a thread nor the disk.
        outbuf_overflow=sys.maxsize,
        outbuf_high_watermark=2**30,
        # With a file for each download, this stays within the usual 1,024 descriptors.
        connection_limit=400,
        asyncore_use_poll=True,
        # Django ignores these headers, but `ProxyMiddleware` needs them to recognise an untrusted proxy.
        clear_untrusted_proxy_headers=False,
        **(proxy if settings.TRUSTED_PROXY else {}),
    )


if __name__ == "__main__":
    main(int(sys.argv[1]))
