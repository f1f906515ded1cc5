"""Decodes a text file by its byte-order mark or, lacking one, by what its bytes spell."""

import codecs
import re
from itertools import islice

from charset_normalizer import from_bytes
from django.utils.translation import gettext as _

from portal.spreadsheets.grid import unreadable, unsupported

CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257"]

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_ACCENTS = {
    "Croatian": "čćđšž",
    "Czech": "áčďéěíňóřšťúůýž",
    "Danish": "åæéø",
    "Dutch": "áéèëíïóöü",
    "Estonian": "äõöšüž",
    "French": "àâçèéêëîïôœùû",
    "German": "äöüßé",
    "Hungarian": "áéíóöőúüű",
    "Italian": "àèéìòù",
    "Latvian": "āčēģīķļņšūž",
    "Lithuanian": "ąčęėįšūųž",
    "Polish": "ąćęłńóśźż",
    "Portuguese": "áàâãçéêíóôõúºª",
    "Romanian": "ăâîşţ",
    "Slovak": "áäčďéíĺľňóôŕšťúýž",
    "Spanish": "áéíñóúüºª",
    "Swedish": "åäöé",
    "Turkish": "âçğıİöşü",
}
_LATIN_WORD = re.compile(
    "|".join(f"[a-z{letters}]+" for letters in _ACCENTS.values()), re.IGNORECASE
)
_OTHER_WORD = re.compile("[\u0386-\u03ce]+|[\u0400-\u0491]{2,}|[а-яА-Я]")
_WORD = re.compile("[^\x00-@\\[-`{-\x7f\xa0€£§°²³µ½×«»©®™·•…–—‘’‚“”„]+")


def decode(content: bytes, given: str = "") -> tuple[str, str]:
    """The text, and the name of its encoding."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), "")
    encoding = marked or given or _detect(content)
    try:
        return content.decode(encoding), encoding
    except UnicodeError:
        raise unreadable(
            _("The file is cut short, or its encoding is unclear. Save it again as CSV UTF-8.")
        ) from None


def _detect(content: bytes) -> str:
    start = content[:2000]
    if start[1::2].count(0) > len(start) / 4:
        return "utf-16-le"
    if start[::2].count(0) > len(start) / 4:
        return "utf-16-be"
    if b"\x00" in start.rstrip(b"\x00"):
        raise unsupported()
    as_utf8 = content.decode("utf-8", "replace")
    not_ascii = len(as_utf8) - len(as_utf8.encode("ascii", "ignore"))
    if not_ascii >= 2 * as_utf8.count("\ufffd"):
        return "utf-8"  # text in a code page is seldom valid UTF-8 by chance
    lines = (line for line in content.splitlines() if not line.isascii())
    return _code_page(b"\n".join(islice(lines, 500))[:50_000])


def _code_page(sample: bytes) -> str:
    """charset-normalizer needs prose. A list of names is better told by its languages' letters."""
    misfits = {name: misspelt_words(sample.decode(name, "replace")) for name in CODE_PAGES}
    likely = [name for name in CODE_PAGES if misfits[name] == min(misfits.values())]
    if likely[0] in ("cp1252", "cp1250"):
        return likely[0]
    best = from_bytes(sample, cp_isolation=likely).best()
    return best.encoding if best else likely[0]


def misspelt_words(text: str) -> int:
    """How many words are spelt in the letters of no one language."""
    return sum(
        not (_LATIN_WORD.fullmatch(word) or _OTHER_WORD.fullmatch(word))
        for word in _WORD.findall(text)
    )
