"""Programs that hammer a gate, and keep their own record of what they sent and were told."""

import http.client
import json
import random
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from time import sleep
from typing import Any

from auctions.lifecycle.models import Auction
from drill.fleet import HOST
from portal.money import from_cents

SLOTS = 4
PAST_THE_GATE = timedelta(seconds=1.5)


@dataclass(frozen=True)
class Attempt:
    auction_id: int
    organisation_id: int
    bids: Sequence[Any]
    sent_at: datetime
    status: int  # 0 if no answer came
    version: int | None = None

    @property
    def is_refused(self) -> bool:
        """After any other failure, the bidder cannot know whether the set was stored."""
        return 400 <= self.status < 500


def call(port: int, method: str, path: str, token: str, body: object) -> tuple[int, Any]:
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    with closing(http.client.HTTPConnection(HOST, port, timeout=60)) as node:
        try:
            node.request(method, f"/api/v1/{path}", json.dumps(body), headers)
            answer = node.getresponse()
            return answer.status, json.loads(answer.read()) if answer.status == 200 else None
        except (OSError, http.client.HTTPException):
            return 0, None


def _electricity_bids(draw: random.Random) -> tuple[list[Any], list[dict[str, Any]]]:
    """As stored and as sent. With so many prices, no two sets of a drill are alike."""
    bids = [
        (slot, price, draw.randint(1, 30))
        for slot in range(1, SLOTS + 1)
        for price in sorted(draw.sample(range(1, 10_000), 3), reverse=True)
    ]
    return bids, [{"slot": s, "price": str(from_cents(p)), "quantity": q} for s, p, q in bids]


def _gas_bids(draw: random.Random) -> tuple[list[Any], list[dict[str, Any]]]:
    bids = sorted((draw.randint(1, 20), from_cents(p)) for p in draw.sample(range(1, 1000), 3))
    return bids, [{"quantity": quantity, "premium": str(premium)} for quantity, premium in bids]


@dataclass(frozen=True)
class Bidder:
    organisation_id: int
    token: str

    def bid(self, port: int, auction: Auction, draw: random.Random) -> Attempt:
        bids, entries = _gas_bids(draw) if auction.is_gas else _electricity_bids(draw)
        path, sent_at = f"auctions/{auction.code}/bids/", datetime.now(UTC)
        status, answer = call(port, "PUT", path, self.token, {"bids": entries})
        version = answer["version"] if status == 200 else None
        return Attempt(auction.pk, self.organisation_id, bids, sent_at, status, version)

    def hammer(
        self, ports: Sequence[int], auctions: Sequence[Auction], draw: random.Random
    ) -> list[Attempt]:
        attempts = []
        while datetime.now(UTC) < auctions[0].closes_at + PAST_THE_GATE:
            attempts.append(self.bid(draw.choice(ports), draw.choice(auctions), draw))
            sleep(draw.uniform(0, 0.1))
        return attempts
