"""Reading JSON strictly and exactly, with refusals that name the place of the fault."""

import json
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from typing import NoReturn
from unicodedata import normalize

from auctions.mechanisms.exact import EXACT
from portal.errors import Invalid

MAX_DIGITS = 15
MAX_DECIMALS = 40

_DECIMAL = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]{1,3})?")
_DIGITS = re.compile(r"[0-9]+")
_REPEATED = object()


@dataclass(frozen=True, slots=True)
class _Number:
    """A JSON number as it was written, so that it never passes through a float."""

    text: str


def parse(content: bytes) -> "Node":
    """Read JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    try:
        value = json.loads(
            content,
            object_pairs_hook=_mark_repeats,
            parse_int=_Number,
            parse_float=_Number,
            parse_constant=_Number,
        )
    except UnicodeDecodeError as error:
        problem = f"cannot be read as Unicode at byte {error.start}; save it as UTF-8"
    except json.JSONDecodeError as error:
        problem = f"is not valid JSON: {error.msg} (line {error.lineno}, column {error.colno})"
        if not error.doc.strip():
            problem = "is empty"
    except RecursionError:
        problem = "is nested too deeply to be a case"
    else:
        return Node(value)
    raise Invalid.at("file", f"The file {problem}.")


def _mark_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members: dict[str, object] = {}
    for key, value in pairs:
        name = normalize("NFC", key)  # an accent may be stored with its letter or after it
        members[name] = _REPEATED if name in members else value
    return members


@dataclass(slots=True)
class Node:
    """A value in a document, with its path, such as `bids[3].price`."""

    value: object
    path: str = ""

    def refuse(self, problem: str) -> NoReturn:
        field = self.path or "case"
        raise Invalid.at(field, f"{field}: {problem}.")

    def expected(self, wanted: str) -> NoReturn:
        self.refuse(f"must be {wanted}, not {_show(self.value)}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Report a mechanism's refusal at this place in the document."""
        try:
            yield
        except Invalid as refusal:
            self.refuse(refusal.message.removesuffix("."))

    def child(self, key: str, value: object = None) -> "Node":
        step = key if key.isidentifier() and len(key) <= 40 else _show(key)
        return Node(value, f"{self.path}.{step}" if self.path else step)

    def members(self) -> dict[str, "Node"]:
        """An object with keys of the author's choosing."""
        if not isinstance(self.value, dict):
            self.expected("an object")
        members = {key: self.child(key, value) for key, value in self.value.items()}
        for member in members.values():
            if member.value is _REPEATED:
                member.refuse("is given more than once")
        return members

    def without(self, *keys: str) -> "Node":
        kept = {key: member.value for key, member in self.members().items() if key not in keys}
        return Node(kept, self.path)

    def fields(self, *required: str, optional: Collection[str] = ()) -> dict[str, "Node"]:
        """An object with known keys. An optional field that is null is left out."""
        members = self.members()
        known = (*required, *optional)
        for key, member in members.items():
            if key not in known:
                close = get_close_matches(key[:40].lower(), known, n=1)
                advice = f"write {close[0]}" if close else f"the fields are {', '.join(known)}"
                member.refuse(f"is not a known field; {advice}")
        for key in required:
            if key not in members:
                self.child(key).refuse("is missing")
        for key in optional:
            if key in members and members[key].value is None:
                del members[key]
        return members

    def elements(self) -> list["Node"]:
        if not isinstance(self.value, list):
            self.expected("a list")
        return [Node(value, f"{self.path}[{index}]") for index, value in enumerate(self.value)]

    def name(self) -> str:
        """An identifier. Padding is refused: "A " might or might not be meant as "A"."""
        if not isinstance(self.value, str) or not self.value or self.value != self.value.strip():
            self.expected("a name in quotes, with no spaces around it")
        return normalize("NFC", self.value)

    def choice(self, options: Collection[str]) -> str:
        if not isinstance(self.value, str) or self.value not in options:
            self.expected(f"one of {', '.join(options)}")
        return self.value

    def decimal(self, wanted: str = 'a decimal number such as "12.50"') -> Decimal:
        text = self.value.text if isinstance(self.value, _Number) else self.value
        if not isinstance(text, str) or len(text) > 100 or not _DECIMAL.fullmatch(text.strip()):
            self.expected(wanted)
        number = Decimal(text)
        if number and number.adjusted() >= MAX_DIGITS:
            self.expected(f"a number with at most {MAX_DIGITS} digits before the point")
        if not _is_whole(number.scaleb(MAX_DECIMALS, EXACT)):
            self.expected(f"a number with at most {MAX_DECIMALS} decimals")
        return number

    def positive(self) -> Decimal:
        number = self.decimal()
        if number <= 0:
            self.expected("above zero")
        return number

    def not_negative(self) -> Decimal:
        number = self.decimal()
        if number < 0:
            self.expected("zero or more")
        return number

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            self.expected("true or false")
        return self.value

    def cents(self, *, signed: bool = False) -> int:
        """A price with at most two decimals; zero or more unless `signed`."""
        cents = self.decimal().scaleb(2, EXACT)
        if cents < 0 and not signed:
            self.expected("zero or more")
        if not _is_whole(cents):
            self.expected("a price with at most two decimals")
        return int(cents)

    def integer(self, *, least: int, most: int | None = None) -> int:
        wanted = "a whole number"
        # In text, "1.000" may be one or a thousand.
        if isinstance(self.value, str) and not _DIGITS.fullmatch(self.value.strip()):
            self.expected(wanted)
        number = self.decimal(wanted)
        if not _is_whole(number):
            self.expected(wanted)
        if number < least or (most is not None and number > most):
            self.expected(f"{least} or more" if most is None else f"from {least} to {most}")
        return int(number)


def _is_whole(number: Decimal) -> bool:
    return number == number.to_integral_value()


def _show(value: object) -> str:
    """A short form for messages, with control characters escaped."""
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    text = value.text if isinstance(value, _Number) else json.dumps(value)
    return text if len(text) <= 40 else f"{text[:40]}..."
