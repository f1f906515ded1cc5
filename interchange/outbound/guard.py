"""Where the portal may connect to when a member names the address."""

import socket
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from typing import NamedTuple
from urllib.parse import urlsplit

from django.conf import settings
from django.utils.translation import gettext as _

from portal.errors import Invalid

MAX_URL = 500
Address = IPv4Address | IPv6Address

_PORTS = {"http": 80, "https": 443}
_GLOBAL_UNICAST = ip_network("2000::/3")
_NAT64 = ip_network("64:ff9b::/96")
# What `is_global` lets through in some versions of Python, and one cloud's host agent.
_NOT_PUBLIC = [
    ip_network(network)
    for network in ("192.0.0.0/24", "192.88.99.0/24", "168.63.129.16/32", "2001::/23", "2002::/16")
]


class Refused(Exception):
    """The portal will not, or cannot, connect there. The text is for the member."""


class Destination(NamedTuple):
    is_secure: bool
    host: str
    port: int
    path: str
    addresses: list[str]  # all checked: connect to these, and never look the name up again


def resolve(host: str, port: int) -> list[str]:
    found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    return list(dict.fromkeys(str(each[4][0]) for each in found))


def check(url: str) -> Destination:
    """Look the host up, and refuse it unless every one of its addresses may be used."""
    destination = _parse(url)
    try:
        found = resolve(destination.host, destination.port)
    except (OSError, UnicodeError):
        found = []
    if not found:
        raise Refused(_("The name %s was not found.") % destination.host)
    for address in (_unwrapped(ip_address(each)) for each in found):
        if any(address in network for network in settings.TIELINE_ALLOWED_TARGETS):
            continue
        if not _is_public(address):
            message = _("%s is in a private or local range, which this portal does not allow.")
            raise Refused(message % destination.host)
        if not destination.is_secure:
            raise Refused(_("Use an https address."))
    return destination._replace(addresses=found)


def require(url: str, *, field: str = "url") -> None:
    try:
        check(url)
    except Refused as refusal:
        raise Invalid.at(field, str(refusal), code="target_refused") from None


def _parse(url: str) -> Destination:
    malformed = Refused(_("Enter an address such as https://example.org/path, in plain ASCII."))
    if len(url) > MAX_URL or not (url.isascii() and url.isprintable()) or set(url) & set(" \\"):
        raise malformed
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        raise malformed from None
    if parts.scheme not in _PORTS or not parts.hostname or port == 0:
        raise malformed
    if "@" in parts.netloc or parts.fragment:
        raise Refused(_("The address may hold no user name, password or #fragment."))
    path = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    port = port or _PORTS[parts.scheme]
    return Destination(parts.scheme == "https", parts.hostname, port, path, [])


def _unwrapped(address: Address) -> Address:
    """The IPv4 address that an IPv6 one stands for, if it does."""
    if isinstance(address, IPv6Address) and (address.ipv4_mapped or address in _NAT64):
        return IPv4Address(address.packed[-4:])
    return address


def _is_public(address: Address) -> bool:
    if address.version == 6 and address not in _GLOBAL_UNICAST:
        return False
    special = address.is_multicast or any(address in network for network in _NOT_PUBLIC)
    return address.is_global and not special
