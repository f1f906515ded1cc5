"""One POST to a checked address, within a time limit. It follows no redirect and uses no proxy."""

import contextlib
import functools
import http.client
import socket
import ssl
import threading
from collections.abc import Iterator, Mapping
from time import monotonic
from typing import NamedTuple

from django.utils.translation import gettext as _

from interchange.outbound import guard

SECONDS = 10  # for the whole exchange, however slowly the target drips its answer
CONNECT_SECONDS = 4  # for each of the host's addresses
MAX_ANSWER = 256 * 1024


class Post(NamedTuple):
    url: str
    headers: Mapping[str, str]
    body: bytes


class Answer(NamedTuple):
    status: int = 0  # 0 if there was none, and `fault` says why
    body: bytes = b""
    fault: str = ""
    milliseconds: int = 0

    @property
    def is_success(self) -> bool:
        return 200 <= self.status < 300

    @property
    def summary(self) -> str:
        if 300 <= self.status < 400:
            return _("HTTP %d: redirects are not followed.") % self.status
        return self.fault or f"HTTP {self.status}"


def connect(address: str, port: int, timeout: float) -> socket.socket:
    return socket.create_connection((address, port), timeout)


@functools.cache
def tls() -> ssl.SSLContext:
    return ssl.create_default_context()


def send(post: Post) -> Answer:
    started = monotonic()
    deadline = started + SECONDS
    try:
        answer = _exchange(guard.check(post.url), post, deadline)
    except guard.Refused as refusal:
        answer = Answer(fault=str(refusal))
    except ssl.SSLCertVerificationError as error:
        answer = Answer(fault=_("Its TLS certificate is not valid: %s") % error.verify_message)
    except (OSError, http.client.HTTPException, ValueError) as error:
        answer = Answer(fault=_("The connection failed (%s).") % type(error).__name__)
    ended = monotonic()
    if ended >= deadline:  # what was cut off may look like a whole answer
        answer = timed_out()
    return answer._replace(milliseconds=round((ended - started) * 1000))


def timed_out() -> Answer:
    return Answer(fault=_("No answer within %d seconds.") % SECONDS)


def _exchange(destination: guard.Destination, post: Post, deadline: float) -> Answer:
    client = http.client.HTTPConnection(destination.host, destination.port)
    client.default_port = 443 if destination.is_secure else 80  # left out of the Host header
    client.auto_open = 0  # it must never connect by name
    with (
        _open(destination, deadline) as plain,
        _cut_off_at(deadline, plain),
        contextlib.closing(client),
    ):
        plain.settimeout(SECONDS)
        client.sock = plain
        if destination.is_secure:
            client.sock = tls().wrap_socket(plain, server_hostname=destination.host)
        headers = {**post.headers, "User-Agent": "Tieline", "Connection": "close"}
        client.request("POST", destination.path, post.body, headers)
        with client.getresponse() as response:
            return Answer(response.status, response.read(MAX_ANSWER))


def _open(destination: guard.Destination, deadline: float) -> socket.socket:
    failure: OSError = TimeoutError()
    for address in destination.addresses:
        if (left := deadline - monotonic()) <= 0:
            break
        try:
            return connect(address, destination.port, min(left, CONNECT_SECONDS))
        except OSError as error:
            failure = error
    raise failure


@contextlib.contextmanager
def _cut_off_at(deadline: float, connection: socket.socket) -> Iterator[None]:
    """A socket's own time-out starts afresh with every byte."""
    with connection.dup() as handle:  # TLS takes the original over

        def cut() -> None:
            with contextlib.suppress(OSError):
                handle.shutdown(socket.SHUT_RDWR)

        timer = threading.Timer(deadline - monotonic(), cut)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()
