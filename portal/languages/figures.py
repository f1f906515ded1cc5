"""Numbers and dates that were written in English, rewritten for a Hungarian reader."""

import calendar
import re
from datetime import date

from portal import formats

_MONTHS = {name[:3]: number for number, name in enumerate(calendar.month_name) if name}
_SHORT, _LONG = "|".join(_MONTHS), "|".join(calendar.month_name[1:])
_DATE = (
    rf"(?:(?P<weekday>Mon|Tue|Wed|Thu|Fri|Sat|Sun) )?(?P<day>\d\d?) (?P<month>{_SHORT})\b"
    rf"(?: (?P<year>\d{{4}})(?P<comma>,(?= \d\d:))?)?|(?P<whole>{_LONG}) (?P<of>\d{{4}})"
)
_NUMBER = r"(?P<number>\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d+\.\d+)(?![.,]?\d)"
_TIME = r"\d\d:\d\d(?::\d\d)?|[A-Z]{1,2}ES?T|UTC|GMT|BST"
_UNIT = r"%|[A-Z]{3}\b|[kMG]Wh?\b|[hd]\b"
_PART = re.compile(rf"{_DATE}|{_NUMBER}")
_TIMES = re.compile(rf"(?>{_DATE}|{_TIME}|[ ,–])+")
_FIGURES = re.compile(rf"(?>{_DATE}|{_TIME}|{_NUMBER}|\d+(?![.,]?\d)|{_UNIT}|[\s,–/()+-])+")


def rewritten(text: str, *, numbers: bool) -> str | None:
    """None unless the text is nothing but dates and times or, with `numbers`, also amounts."""
    if not (_FIGURES if numbers else _TIMES).fullmatch(text):
        return None
    try:
        return _PART.sub(_part, text)
    except ValueError:  # there is no such day
        return None


def _part(found: re.Match[str]) -> str:
    if found["number"]:
        return formats.with_local_marks(found["number"])
    if found["whole"]:
        return formats.month(date(int(found["of"]), _MONTHS[found["whole"][:3]], 1))
    day = date(int(found["year"] or 2000), _MONTHS[found["month"]], int(found["day"]))
    if not found["year"]:
        return formats.dated(day, "j M")
    return formats.dated(day, "D j M Y" if found["weekday"] else "j M Y")
