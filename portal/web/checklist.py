"""The way from an empty portal to its first auction. Each app adds its steps in `hooks.py`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from django.urls import reverse

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Step:
    order: int
    title: "StrOrPromise"
    advice: "StrOrPromise"
    route: str
    is_done: Callable[[], bool]  # it runs in the platform's scope

    @property
    def url(self) -> str:
        return reverse(self.route)


_steps: list[Step] = []


def add(step: Step) -> None:
    _steps.append(step)
    _steps.sort(key=lambda each: each.order)


def progress() -> list[tuple[Step, bool]]:
    return [(step, step.is_done()) for step in _steps]


def is_finished() -> bool:
    """The last step is the goal. Once it is reached, the work queue asks for what is lacking."""
    return _steps[-1].is_done()
