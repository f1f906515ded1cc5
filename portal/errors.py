"""Refusals: what an operation raises when it will not do what was asked.

Pages show a refusal at its fields, and the API answers with a problem document.
"""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclasses.dataclass(frozen=True)
class Fault:
    """One thing that is wrong. `where` narrows the place: a slot, a row, an index."""

    field: str
    message: str
    code: str = "invalid"
    where: Mapping[str, int | str] = dataclasses.field(default_factory=dict)

    def as_dict(self) -> dict[str, int | str]:
        return {"field": self.field, **self.where, "code": self.code, "message": self.message}


class Refusal(Exception):
    """Nothing was changed. `code` is stable; `message` is for people."""

    status = 400
    code = "refused"

    def __init__(
        self, message: "StrOrPromise", *, code: str = "", faults: Iterable[Fault] = ()
    ) -> None:
        super().__init__(message)
        self.message = str(message)
        self.code = code or self.code
        self.faults = list(faults)


class Invalid(Refusal):
    """The input breaks a rule."""

    code = "invalid"

    @classmethod
    def at(cls, field: str, message: "StrOrPromise", *, code: str = "invalid") -> "Invalid":
        return cls(message, faults=[Fault(field, str(message), code)])


class Forbidden(Refusal):
    """The actor may not do this."""

    status = 403
    code = "forbidden"


class Conflict(Refusal):
    """The object is not in a state that allows this."""

    status = 409
    code = "conflict"


class TooLarge(Refusal):
    status = 413
    code = "too_large"


class Throttled(Refusal):
    """The organisation has used up its share of the portal for the moment."""

    status = 429
    code = "rate_limited"


class Busy(Refusal):
    """A lock was not granted in time. Trying again may work."""

    status = 503
    code = "busy"


def refuse_faults(faults: list[Fault]) -> None:
    """Raise `Invalid` with all the faults, if there are any."""
    if faults:
        raise Invalid(" ".join(fault.message for fault in faults[:3]), faults=faults)
