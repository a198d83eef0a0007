"""The web server, on a socket that the supervisor keeps open across restarts."""

import socket
import sys
from importlib import import_module

import waitress
from django.conf import settings
from django.core.wsgi import get_wsgi_application

from clonetools.serving import lifeline

_PROXY_HEADERS = {"x-forwarded-for", "x-forwarded-proto"}


def main(descriptor: int) -> None:
    lifeline.hold()
    application = get_wsgi_application()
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
        **(proxy if settings.TRUSTED_PROXY else {}),
    )


if __name__ == "__main__":
    main(int(sys.argv[1]))
