"""A made-up internet. No name is looked up, and only the tests' own servers are connected to."""

import contextlib
import socket
import ssl
import threading
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_address
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from portal.jobs import queue

PUBLIC = "93.184.216.34"  # only ever handed to the fake connector


class Received(NamedTuple):
    path: str
    headers: dict
    body: bytes


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.received.append(request := Received(self.path, dict(self.headers), body))
        status, content = self.server.answer(request)
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        with contextlib.suppress(OSError):
            for chunk in [content] if isinstance(content, bytes) else content:
                self.wfile.write(chunk)

    def log_message(self, *args):
        pass


class Internet:
    def __init__(self, folder):
        self.folder = folder
        self.names, self.ports, self.connections, self.servers = {}, {}, [], []
        self.trust = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)

    def resolve(self, host, port):
        with contextlib.suppress(ValueError):
            return [str(ip_address(host))]
        if host not in self.names:
            raise socket.gaierror
        found = self.names[host]
        return found() if callable(found) else found

    def connect(self, address, port, timeout):
        self.connections.append(address)
        if port not in self.ports:
            raise ConnectionRefusedError
        return socket.create_connection(("127.0.0.1", self.ports[port]), timeout)

    def serve(self, host="desk.example", *, certified_as=None):
        """An https server on loopback, which the portal takes for a public one."""
        server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.received, server.answer = [], lambda request: (200, b"")
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self._certificate(certified_as or host))
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        self.servers.append(server)
        self.names[host], self.ports[server.server_port] = [PUBLIC], server.server_port
        server.url = f"https://{host}:{server.server_port}/in?desk=1"
        return server

    def _certificate(self, host):
        key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
        name, day = x509.Name.from_rfc4514_string(f"CN={host}"), timedelta(days=1)
        builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
        builder = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName(host)]), False)
        pem = serialization.Encoding.PEM
        certificate = builder.sign(key, hashes.SHA256()).public_bytes(pem)
        self.trust.load_verify_locations(cadata=certificate.decode())
        secret = key.private_bytes(
            pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
        (path := self.folder / f"{host}.pem").write_bytes(certificate + secret)
        return path

    def close(self):
        for server in self.servers:
            server.shutdown()
            server.server_close()


def deliver(world, **later):
    """Let the queue turn events into deliveries, and the clock have them sent."""
    queue.drain(only=("interchange.webhooks", "interchange.as4"))
    world.clock.advance(**(later or {"seconds": 1}))
    world.clock.run()
    queue.drain(only="interchange.outbound")
