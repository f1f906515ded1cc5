"""Collects a document's faults, each with the series and the slot that it concerns."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from django.utils.translation import gettext as _

from interchange.entsoe.incoming import fields
from interchange.exchange import xml
from interchange.exchange.operations import MAX_FAULTS
from interchange.exchange.xml import Node
from portal.errors import Busy, Fault, Refusal, TooLarge
from portal.periods import Slot

# The names of the series that a fault concerns, and its slot if it has one.
Locate = Callable[[Fault], tuple[Iterable[str], Slot | None]]


class Findings:
    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self.code = ""

    def read_each(self, document: Node, name: str, read: Callable[[str, Node], None]) -> None:
        """Call `read` with each series and its name. Then refuse, if any had a fault."""
        names: set[str] = set()
        for series in document.children(name) or [document.child(name)]:
            with self.of(series.peek("mRID")):
                if (own := fields.identification(series)) in names:
                    message = _("Another series has the same mRID.")
                    raise series.invalid(message, "mRID", code="repeated_series")
                names.add(own)
                read(own, series)
        self.refuse()

    @contextmanager
    def of(self, *names: str, locate: Locate | None = None) -> Iterator[None]:
        """Note a refusal against these series, or against those that `locate` picks."""
        try:
            yield
        except (Busy, TooLarge):
            raise
        except Refusal as refusal:
            self.code = self.code or refusal.code
            for fault in refusal.faults or [Fault("", refusal.message, refusal.code)]:
                concerned, slot = locate(fault) if locate else ((), None)
                where = {key: fault.where[key] for key in ("line", "slot") if key in fault.where}
                if slot:
                    where |= {"start": xml.minutes(slot.start), "end": xml.minutes(slot.end)}
                for name in dict.fromkeys(concerned) or names:
                    self.faults.append(replace(fault, where={"series": name, **where}))
                if len(self.faults) >= MAX_FAULTS:
                    self.refuse()

    def refuse(self) -> None:
        if self.faults:
            messages = list(dict.fromkeys(fault.message for fault in self.faults))
            more = _(" There are more faults.") if len(messages) > 1 else ""
            raise Refusal(messages[0] + more, code=self.code, faults=self.faults)
