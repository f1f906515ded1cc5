"""`tieline check_receipt`: a bidder's check, with no database, settings or network."""

import argparse
import json
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from auctions.proofs import formats
from portal.keys.signatures import Verifier, signer_of

MAX_BYTES = 20 * 1024 * 1024


class Unreadable(Exception):
    """A file is not what it was given as."""


class Failed(Exception):
    """The files are readable, and do not prove what they should."""


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="tieline check_receipt",
        description="Check that the platform signed a receipt, and that its bids counted.",
        epilog="Exits 0 if all holds, 1 if not, and 2 if a file cannot be read.",
    )
    parser.add_argument("receipt", type=Path, help="a signed receipt, or the API's answer to a bid")
    parser.add_argument("commitment", type=Path, nargs="?", help="of the auction, once closed")
    parser.add_argument("--keys", type=Path, required=True, help="as saved from /api/v1/keys/")
    parser.add_argument("--show", action="store_true", help="print the bids that were signed")
    options = parser.parse_args(arguments)
    try:
        for finding in _findings(options):
            print(finding)
    except Failed as failure:
        print(f"FAILED: {failure}")
        return 1
    except Unreadable as error:
        print(f"tieline: {error}", file=sys.stderr)
        return 2
    return 0


def _findings(options: argparse.Namespace) -> Iterator[str]:
    keys = _keys(options.keys)
    receipt = _document(options.receipt, formats.RECEIPT, "a signed receipt")
    bids = receipt.pop("bids", None)
    _require_signature(receipt, keys, "receipt")
    name, auction = receipt["receipt"], receipt["auction"]
    yield f"The platform signed {name}, registered in {auction} at {receipt['registered_at']}."
    if bids is not None:
        if not _are_signed(bids, receipt):
            raise Failed("The bids in the file are not the ones that were signed.")
        yield f"The bids in the file are the ones that were signed: {receipt['bid_count']}."
        if options.show:
            yield from (_described(bid, receipt["encoding"]) for bid in bids)
    elif options.show:
        yield "This file holds no bids to show. The receipt's own download does."
    if options.commitment is None:
        yield "Whether they counted was not checked: add the auction's commitment."
        return

    commitment = _document(options.commitment, formats.COMMITMENT, "a commitment")
    _require_signature(commitment, keys, "commitment")
    if commitment["auction"] != auction:
        raise Unreadable(f"{options.commitment} is for {commitment['auction']}, not {auction}.")
    if formats.entry_of(receipt).hex() in commitment["entries"]:
        yield f"COUNTED: {name} is in the commitment of {commitment['committed_at']}."
    elif receipt["bid_count"] == 0:
        yield f"{name} is a withdrawal. Check the version before it, which must not be counted."
    else:
        raise Failed(
            f"{name} is not in the commitment. Unless a later version replaced it, or your "
            f"organisation was barred at closure, keep both files and contest the result."
        )


def _require_signature(document: dict[str, Any], keys: Verifier, kind: str) -> None:
    """Takes the signature off `document`, which leaves what was signed."""
    signature = str(document.pop("signature", ""))
    if signature and signer_of(signature) not in keys.keys:
        raise Failed(f"The {kind}'s key is not in your key file. If that is old, save it again.")
    if not keys.accepts(document, signature):
        raise Failed(f"The {kind} was changed after it was signed, or was never signed.")


def _are_signed(bids: Any, receipt: dict[str, Any]) -> bool:
    try:
        return bool(formats.digest_of(bids, receipt["encoding"]) == receipt["digest"])
    except (OverflowError, ValueError):
        return False


def _described(bid: list[Any], encoding: str) -> str:
    if encoding == "json":
        return "  round {}: {} units at a premium of {}, minimum {}".format(*bid)
    slot, cents, megawatts = bid
    return f"  slot {slot}: {megawatts} MW at {Decimal(cents).scaleb(-2)}"


def _keys(path: Path) -> Verifier:
    try:
        return Verifier(key["public_key"] for key in _read(path)["results"])
    except (KeyError, TypeError, ValueError):
        raise Unreadable(f"{path} is not the platform's list of keys.") from None


def _document(path: Path, type_: str, kind: str) -> dict[str, Any]:
    document = _read(path)
    if isinstance(document, dict):
        document = document.get("signed_receipt", document)
    if not isinstance(document, dict) or document.get("type") != type_:
        raise Unreadable(f"{path} is not {kind}.")
    return document


def _read(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise Unreadable(f"{path} is larger than {MAX_BYTES >> 20} MB.")
        return json.loads(content, object_pairs_hook=_unambiguous)
    except OSError as error:
        raise Unreadable(f"{path} cannot be read: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"{path} is not JSON: {error}.") from None


def _unambiguous(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        raise ValueError("a field occurs twice")
    return fields
