"""Where the web server listens, and the names by which it is reached."""

import errno
import ipaddress
import socket
from collections.abc import Iterator
from contextlib import contextmanager

import psutil

from clonetools.configuration import bracketed, public_url
from clonetools.exceptions import ServiceError


class ListenAddress:
    """The web server's socket. It is bound at once, so that a busy port is reported before anything starts."""

    def __init__(self, host: str, port: int) -> None:
        self._host, self.port = host, port
        with self._explain_errors():
            self.socket = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            self.socket.bind((host, port))
        bound, self.port = self.socket.getsockname()[:2]
        self._ip = ipaddress.ip_address(bound)

    def listen(self) -> None:
        with self._explain_errors():
            self.socket.listen(1024)

    @contextmanager
    def _explain_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise ServiceError(f"Port {self.port} is already in use. Choose another with --port.") from error
            raise ServiceError(f"Cannot listen on {self._host}, port {self.port}: {error.strerror}.") from error

    def allowed_hosts(self) -> list[str]:
        """Return the Host headers to accept. Refusing all others protects against DNS rebinding."""
        names = [self._host, str(self._ip)]
        if not self._ip.is_loopback:
            machine = socket.gethostname()
            names += [machine, f"{machine}.local", socket.getfqdn()]
        if self._ip.is_unspecified:
            cards = [entry for entries in psutil.net_if_addrs().values() for entry in entries]
            names += [
                entry.address.partition("%")[0] for entry in cards if entry.family in (socket.AF_INET, socket.AF_INET6)
            ]
        return [bracketed(name) for name in names]

    def url(self) -> str:
        """Return the address to show to the user."""
        if public := public_url():
            return f"{public.scheme}://{public.netloc}"
        return f"http://{socket.gethostname() if self._ip.is_unspecified else bracketed(self._host)}:{self.port}"
