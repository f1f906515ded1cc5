"""Finished English texts, such as refusals and notices, in the reader's language.

Operations run in English, so that nothing stored depends on who acted. To show such a text, the
catalogue's entry that made it is found again, and its translation is filled with the same values.
What no entry explains stays as it is.
"""

import gettext
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from portal.languages import figures, is_hungarian

COMPILED = Path(__file__).parent / "locale/hu/LC_MESSAGES/django.mo"
PLACEHOLDER = re.compile(r"%(?:\((\w+)\))?[sd]|%%")
MAX_LINE = 2000  # characters. A longer line is somebody's own prose
MAX_SENTENCES = 6  # in one entry
MAX_DEPTH = 3  # of texts within texts
MIN_LETTERS = 5  # with fewer of its own, an entry would fit texts that it never made

_BETWEEN_SENTENCES = re.compile(r"(?<=[.!?]) (?=[A-Z“]|\d+ [a-z])")
_SEPARATOR = re.compile(r"(: | · |; |, )")
_BEFORE_VERBATIM = ("“", "Art. ", "RBP ")


@dataclass(frozen=True)
class _Entry:
    """A text with placeholders."""

    english: str
    translation: str

    @cached_property
    def literals(self) -> list[str]:
        return PLACEHOLDER.split(self.english)[::2]

    @cached_property
    def letters(self) -> int:
        return sum(map(str.isalpha, "".join(self.literals)))

    @cached_property
    def _places(self) -> list[re.Match[str]]:
        return list(PLACEHOLDER.finditer(self.english))

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        """Each value ends where the next literal first fits, so matching never backtracks."""
        pattern = re.escape(self.literals[0])
        for place, literal in zip(self._places, self.literals[1:], strict=True):
            value = {"%": "(%)", "d": r"(-?\d+)", "s": "(.*?)"}[place[0][-1]]
            end = r"\Z" if place is self._places[-1] else ""
            pattern += f"(?>{value}{re.escape(literal)}{end})"
        return re.compile(pattern, re.DOTALL)

    def values_in(self, text: str) -> tuple[str, ...] | None:
        found = self._pattern.match(text)
        return found.groups() if found else None

    def filled(self, values: tuple[str, ...], depth: int) -> str:
        told = [
            (place[1], value if before.endswith(_BEFORE_VERBATIM) else _value(value, depth + 1))
            for place, value, before in zip(self._places, values, self.literals, strict=False)
            if place[0] != "%%"
        ]
        named, in_order = dict(told), (value for _name, value in told)
        return PLACEHOLDER.sub(
            lambda place: (
                "%" if place[0] == "%%" else named[place[1]] if place[1] else next(in_order)
            ),
            self.translation,
        )


@cache
def _catalogue() -> tuple[dict[str, str], list[tuple[str, _Entry]]]:
    """Plain texts, and the others with their longest literal, the most telling first."""
    with COMPILED.open("rb") as file:
        texts = vars(gettext.GNUTranslations(file))["_catalog"]
    plain, entries = {}, []
    for key, translation in texts.items():
        english = key if isinstance(key, str) else key[0]
        if PLACEHOLDER.search(english):
            entries.append(_Entry(english, translation))
        elif english:
            plain[english] = translation
    entries.sort(key=lambda entry: -entry.letters)
    return plain, [(max(each.literals, key=len), each) for each in entries if each.letters]


def retell(text: str) -> str:
    if not is_hungarian():
        return text
    return "\n".join(_line(line, 0) for line in text.split("\n"))


def _line(text: str, depth: int) -> str:
    if not text or len(text) > MAX_LINE:
        return text
    return " ".join(_passages(_BETWEEN_SENTENCES.split(text), depth))


def _passages(sentences: list[str], depth: int) -> Iterator[str]:
    """From the left, each run of sentences that one entry made."""
    while sentences:
        runs = range(min(len(sentences), MAX_SENTENCES), 0, -1)
        tries = ((n, _whole(" ".join(sentences[:n]), depth)) for n in runs)
        count, told = next((each for each in tries if each[1] is not None), (1, None))
        yield _in_parts(sentences[0], depth) if told is None else told
        sentences = sentences[count:]


def _whole(text: str, depth: int) -> str | None:
    plain, entries = _catalogue()
    if text in plain:
        return plain[text]
    if dates := figures.rewritten(text, numbers=False):
        return dates
    for literal, entry in entries if depth < MAX_DEPTH else ():
        if literal in text and (values := entry.values_in(text)) and _is_likely(entry, values):
            return entry.filled(values, depth)
    return None


def _is_likely(entry: _Entry, values: tuple[str, ...]) -> bool:
    # A value at either end would swallow the sentences around the entry's own.
    outer = [values[end] for end in (0, -1) if len(entry.literals[end]) < 2]
    if any(_BETWEEN_SENTENCES.search(value) for value in outer):
        return False
    return entry.letters >= MIN_LETTERS or all(
        " " not in value or figures.rewritten(value, numbers=True) for value in values
    )


def _in_parts(text: str, depth: int) -> str:
    """A heading and what follows it, or a list."""
    head, colon, rest = text.partition(": ")
    if colon and (told := _whole(rest, depth)):
        return f"{_whole(head, depth) or head}: {told}"
    if depth == 0 and not colon and " · " not in text:
        return text
    return "".join(_part(part, depth) for part in _SEPARATOR.split(text))


def _part(text: str, depth: int) -> str:
    if told := _whole(text, depth):
        return told
    has_unit = re.search(r"\d\s([A-Z]{3}|[kMG]Wh?)\b", text)
    if has_unit and (amount := figures.rewritten(text, numbers=True)):
        return amount
    # A label that was put in lower case to stand in a sentence.
    label = _catalogue()[0].get(text.capitalize()) if text.islower() else None
    return label[0].lower() + label[1:] if label else text


def _value(text: str, depth: int) -> str:
    return figures.rewritten(text, numbers=True) or _line(text, depth)
