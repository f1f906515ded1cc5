"""A trader's end of an AS4 exchange, made of Tieline's own gateway and a test server."""

import itertools

from django.test import Client

from interchange.as4 import gateway, keys


class End:
    def __init__(self, world, internet, key_files):
        self.world, self.actor, self.numbers = world, world.bidder(), itertools.count()
        self.key, self.stranger, portal = (
            keys.load(str(key_files / name)) for name in ("trader", "stranger", "portal")
        )
        self.certificate = keys.as_pem([self.key.certificate])
        self.portal_certificate = keys.as_pem([portal.certificate])
        self.server, self.inbox = internet.serve("gateway.example"), []
        self.server.answer = self.take
        self.api = world.api(self.actor)

    def connect(self, **changes):
        settings = {"url": self.server.url, "certificates": self.certificate, "roles": ["bidder"]}
        return self.api.call("PUT", "as4/", settings | changes)

    def take(self, request):
        kind = request.headers["Content-Type"]
        try:
            opened = gateway.unpack(self.key, self.portal_certificate, kind, request.body)
        except gateway.Rejected as rejected:
            return 200, rejected.signal
        self.inbox.append(opened)
        return 200, opened.receipt

    def header(self, **changes):
        ours, theirs = self.actor.organisation.eic, self.world.admin.organisation.eic
        name = f"{next(self.numbers)}@trader"
        return gateway.Header(name, ours, "ZSH", theirs, "ZSO", "A09", "A24")._replace(**changes)

    def pack(self, payload, *, key=None, header=None, **changes):
        header = header or self.header(**changes)
        return header, gateway.pack(key or self.key, self.portal_certificate, header, payload)

    def judge(self, header, package, signal):
        """The ebMS error's code, or `receipt`."""
        proof = gateway.verify(self.portal_certificate, signal, header.message_id, package.digests)
        return proof.detail.split()[0] if proof.kind == "error" else proof.kind

    def post(self, package):
        client = Client(enforce_csrf_checks=True)
        return client.generic("POST", "/as4/inbox/", package.body, package.content_type)

    def push(self, header, package):
        return self.judge(header, package, self.post(package).content)
