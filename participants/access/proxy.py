"""What the TLS proxy says about a client. Headers from anybody else count for nothing."""

import base64
import ipaddress
from urllib.parse import unquote

from cryptography import x509
from django.conf import settings
from django.http import HttpRequest
from django.utils.crypto import constant_time_compare

Address = ipaddress.IPv4Address | ipaddress.IPv6Address


def client_address(request: HttpRequest) -> str:
    """The nearest hop that is not one of our proxies. What lies beyond it, the client wrote."""
    address = _peer(request)
    hops = request.headers.get("X-Forwarded-For", "").split(",")
    while hops and _is_proxy(address) and (further := _parse(hops.pop())):
        address = further
    return str(address or "unknown")


def client_certificate(request: HttpRequest) -> x509.Certificate | None:
    """The certificate whose key the client proved to hold, and whose issuer the proxy trusts."""
    secret, headers = settings.TIELINE_CERTIFICATE_SECRET, request.headers
    if not (
        secret
        and _is_proxy(_peer(request))
        and constant_time_compare(headers.get("X-Proxy-Secret", ""), secret)
        and headers.get("X-Client-Verify") == "SUCCESS"
    ):
        return None
    text = unquote(headers.get("X-Client-Certificate", ""))
    try:
        if text.startswith("-----"):
            return x509.load_pem_x509_certificate(text.encode())
        return x509.load_der_x509_certificate(base64.b64decode(text, validate=True))
    except (ValueError, x509.InvalidVersion):
        return None


def _peer(request: HttpRequest) -> Address | None:
    return _parse(request.META.get("REMOTE_ADDR", ""))


def _is_proxy(address: Address | None) -> bool:
    return address is not None and any(address in net for net in settings.TIELINE_PROXIES)


def _parse(text: str) -> Address | None:
    text = text.strip()
    if text.startswith("[") or text.count(":") == 1:  # some proxies add the port
        text = text[1:].partition("]")[0] if text.startswith("[") else text.partition(":")[0]
    try:
        address = ipaddress.ip_address(text)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
