"""Builds what tests need through the portal's own operations."""

import io
import json
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

from django.contrib.auth.hashers import make_password
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.serializers.json import DjangoJSONEncoder
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django_scopes import scopes_disabled
from pypdf import PdfReader

from auctions.bidding.operations import submit_bids
from auctions.lifecycle import transitions
from auctions.lifecycle.operations import create_auction
from auctions.network.operations import create_border
from participants.access.tokens import create_token
from participants.agreements import queries as agreements
from participants.collateral import credit
from participants.collateral.operations import record_deposit, set_vat_rate
from participants.demo import company, particulars
from participants.organisations import operations as organisations
from participants.organisations.queries import memberships_of
from participants.organisations.roles import Kind
from participants.registration import decisions
from participants.registration import operations as registration
from participants.registration.dossier import FILES
from participants.registration.models import WARRANTIES
from portal import periods, time
from portal.documents.uploads import Upload, store_upload
from portal.jobs import clock as portal_clock
from portal.markets.operations import create_market

PASSWORD = "correct horse battery"
SCAN = Upload("scan.pdf", b"%PDF-1.4\n% a scan\n%%EOF\n")
START = datetime(2027, 1, 11, 9, tzinfo=UTC)  # a Monday
ZONES = {"CH": ("Switzerland", "10YCH-SWISSGRIDZ"), "IT": ("Italy North", "10Y1001A1001A73I")}


class Clock:
    def __init__(self):
        self.now = START

    def read(self):
        return self.now

    def set(self, instant):
        self.now = instant

    def advance(self, **amount):
        self.now += timedelta(**amount)

    def run(self, until=None):
        """Move to `until`, and let the portal's clock do what is due."""
        self.now = until or self.now
        portal_clock.tick()

    def run_auctions(self, until):
        """The same for auctions alone, which is much quicker than all of the clock's duties."""
        self.now = max(until, self.now)
        with scopes_disabled():
            transitions.advance()


class Api(Client):
    """A program with a token. Bodies are JSON unless `content_type` says otherwise."""

    def call(self, method, path, body=None, **options):
        data = "" if body is None else json.dumps(body, cls=DjangoJSONEncoder)
        return self.generic(method, f"/api/v1/{path}", data, "application/json", **options)

    def read(self, path):
        response = self.call("GET", path)
        assert response.status_code == 200, response.content
        return response.json()

    def write(self, method, path, body=None, **options):
        response = self.call(method, path, body, **options)
        assert response.status_code in (200, 201, 204), response.content
        return response.json() if response.content else None

    def upload(self, path, method="POST", **fields):
        """Multipart. A file is given as bytes."""
        files = {n: SimpleUploadedFile(n, v) for n, v in fields.items() if isinstance(v, bytes)}
        body = encode_multipart(BOUNDARY, fields | files)
        return self.generic(method, f"/api/v1/{path}", body, MULTIPART_CONTENT)


class World:
    def __init__(self, clock):
        self.clock = clock
        self.last_number = 0
        user = self.user("platform-admin")
        self.admin = organisations.found_platform(user=user, details=self.details("Platform", user))
        set_vat_rate(actor=self.admin, start_date=date(2020, 1, 1), rate=Decimal("0.17"))
        self.market = create_market(actor=self.admin, code="ch-it-intraday", name="CH-IT intraday")
        self.operator = self.member("Grid Operator", kind=Kind.SYSTEM_OPERATOR, country="CH")
        self.border = self.new_border("CH", "IT")
        self.reverse_border = self.new_border("IT", "CH")

    def number(self):
        self.last_number += 1
        return self.last_number

    def user(self, role="user"):
        return organisations.create_verified_user(
            email=f"{role}-{self.number()}@tests.example",
            password_hash=make_password(PASSWORD),
        )

    def details(self, name, user, country="LU"):
        return company(self.number(), name, country, user.email)

    def particulars(self, name, user, country="LU"):
        return particulars(self.number(), name, country, user.email)

    def draft(self, name="Applicant", *, kind=Kind.NETWORK_USER, country="LU", **changes):
        """An application that lacks only its agreement, and the applicant as an actor."""
        user = self.user()
        details = self.particulars(name, user, country)
        details |= {"tax_treatment": "domestic", "warranties": list(WARRANTIES)}
        if kind == Kind.NETWORK_USER:
            details |= {"markets": [self.market.code], "wanted_borders": [self.border.code]}
        else:
            del details["owners"]
        application = registration.apply(user=user, kind=kind, details=details | changes)
        actor = memberships_of(user)[0]
        for document in FILES:
            application = registration.attach(
                actor=actor, application=application, name=document, file=SCAN
            )
        return application, actor

    def send(self, actor, application):
        """Sign a complete draft by hand and send it. A blank stands in for the slow PDF."""
        registration.draw_up(actor=actor, application=application)
        for agreement in agreements.of_application(application).filter(form=None):
            agreement.form = store_upload(
                SCAN, organisation=actor.organisation, title="Form", field="file"
            )
            agreement.save()
            registration.upload_signed(actor=actor, agreement=agreement, file=SCAN)
        return registration.submit(actor=actor, application=application)

    def application(self, name="Applicant", *, kind=Kind.NETWORK_USER, country="LU", **changes):
        """An application that waits for review, and the applicant as an actor."""
        draft, actor = self.draft(name, kind=kind, country=country, **changes)
        return self.send(actor, draft), memberships_of(actor.user)[0]

    def member(self, name, *, kind=Kind.NETWORK_USER, country="LU", market=None):
        """The administrator of a new member. Its agreement covers `market`, or every market."""
        user = self.user()
        return decisions.take_over(
            actor=self.admin,
            kind=kind,
            details=self.details(name, user, country),
            administrator=user.email,
            market=market,
            in_force_date=date(2020, 1, 1),
            reference="On paper",
        )

    def bidder(self, name="Trader", *, collateral="1000000", country="LU"):
        """One from Luxembourg pays 17 % VAT, and one from IT or CH pays none."""
        actor = self.member(name, country=country)
        if Decimal(collateral):
            self.deposit(actor, collateral)
        return actor

    def colleague(self, actor, *roles):
        user = self.user(roles[0])
        return organisations.add_member(organisation=actor.organisation, user=user, roles=roles)

    def deposit(self, actor, amount):
        return record_deposit(
            actor=self.admin,
            organisation=actor.organisation,
            amount=Decimal(amount),
            value_date=time.now().date(),
            reference=f"transfer {self.number()}",
        )

    def position(self, actor):
        return credit.position(actor.organisation, at=time.now())

    def new_border(self, source, sink, market=None):
        return create_border(
            actor=self.admin,
            market=market or self.market,
            operators=[self.operator.organisation],
            code=f"{source}-{sink}",
            from_name=ZONES[source][0],
            from_eic=ZONES[source][1],
            to_name=ZONES[sink][0],
            to_eic=ZONES[sink][1],
        )

    def auction(self, offered=(100,), *, border=None, start=None, opens_in=0, closes_in=30):
        """For tomorrow's first slots, with gates so many minutes from now."""
        border, now = border or self.border, time.now()
        tomorrow = now.astimezone(border.market.zone).date() + periods.DAY
        start = start or periods.day_bounds(tomorrow, border.market.zone)[0]
        return create_auction(
            actor=self.operator,
            border=border,
            period_start=start,
            period_end=start + timedelta(minutes=border.market.slot_minutes * len(offered)),
            opens_at=now + timedelta(minutes=opens_in),
            closes_at=now + timedelta(minutes=closes_in),
            offered=list(offered),
        )

    def bid(self, actor, auction, *bids):
        """Each bid is (slot, price, MW)."""
        return submit_bids(actor=actor, auction=auction, entries=entries(*bids))[0]

    def close(self, auction):
        self.clock.run_auctions(auction.closes_at)
        auction.refresh_from_db()
        assert auction.is_closed
        return auction

    def sale(self, winner, *, price="10.00", megawatts=100, start=None):
        """A closed auction in which `winner` buys one quarter-hour at `price`."""
        if not hasattr(self, "outbid"):
            self.outbid = self.bidder("Outbid Trader")
        auction = self.auction([megawatts], start=start)
        self.bid(winner, auction, (1, price, megawatts))
        self.bid(self.outbid, auction, (1, "0.00", 1))
        return self.close(auction)

    def api(self, actor=None, *, user=None):
        if not (actor or user):
            return Api()
        user = user or actor.user
        _token, secret = create_token(user=user, actor=actor, name="Test", days=1)
        return Api(headers={"Authorization": f"Bearer {secret}"})

    def browser(self, actor=None, *, user=None):
        """Django's test client, signed in."""
        client = Client()
        if actor or user:
            client.force_login(user or actor.user)
        return client


def entries(*bids):
    return [{"slot": slot, "price": price, "quantity": mw} for slot, price, mw in bids]


def pdf_text(content):
    pages = PdfReader(io.BytesIO(bytes(content))).pages
    return " ".join(" ".join(page.extract_text().split()) for page in pages)
