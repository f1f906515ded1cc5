"""Finds the texts in the source, and keeps the catalogue. For developers: it needs Babel."""

import ast
import io
import re
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog, mofile, pofile
from django.conf import settings
from django.utils.translation import templatize

from portal.languages.retelling import COMPILED

SOURCE = COMPILED.with_suffix(".po")
ROOT = Path(__file__).resolve().parents[2]
Text = str | tuple[str, str]  # one text, or its singular and plural

_SINGLE = {"_", "gettext", "gettext_lazy", "gettext_noop"}
_PLURAL = {"ngettext", "ngettext_lazy"}
_STRING = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_IN_TEMPLATE = re.compile(rf"\b(?:_|gettext|ngettext)\(({_STRING})(?:, ({_STRING}))?")
_PROSE = re.compile(r"[A-Za-z]{2,} [a-z]{2,}|\bnot %|\bor more")
# Mechanisms are pure Python and cannot mark their refusals, so their prose is taken as it stands.
_UNMARKED = ("auctions/mechanisms/", "trading/mechanisms/")
_NEVER_ON_A_PAGE = ("/cases/", "/command.py")


def texts() -> Iterator[tuple[Text, str]]:
    """Each text, with the file that holds it."""
    for layer in settings.TIELINE_LAYERS:
        for path in sorted((ROOT / layer).rglob("*.py")):
            name, tree = str(path.relative_to(ROOT)), ast.parse(path.read_bytes())
            yield from ((text, name) for text in _marked(tree))
            if name.startswith(_UNMARKED) and not any(part in name for part in _NEVER_ON_A_PAGE):
                yield from ((text, name) for text in _prose(tree) if _PROSE.search(text))
    for path in sorted((ROOT / "templates").rglob("*.*")):
        for one, many in _IN_TEMPLATE.findall(templatize(path.read_text())):
            text = ast.literal_eval(f"{one}, {many}" if many else one)
            yield text, str(path.relative_to(ROOT))


def _marked(tree: ast.AST) -> Iterator[Text]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            given = [str(each.value) for each in node.args if isinstance(each, ast.Constant)]
            if node.func.id in _SINGLE and given:
                yield given[0]
            elif node.func.id in _PLURAL and len(given) > 1:
                yield given[0], given[1]


def _prose(node: ast.AST) -> Iterator[str]:
    """Strings but docstrings. An f-string's values become %(a)s, %(b)s and so on."""
    if isinstance(node, ast.JoinedStr):
        names = iter("abcdefghijklmnopqrstuvwxyz")
        yield "".join(
            str(part.value).replace("%", "%%")
            if isinstance(part, ast.Constant)
            else f"%({next(names)})s"
            for part in node.values
        )
    elif isinstance(node, ast.Constant):
        if isinstance(node.value, str):
            yield node.value
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from _prose(child)


def read() -> Catalog:
    with SOURCE.open("rb") as file:
        return pofile.read_po(file, abort_invalid=True)


def updated(old: Catalog) -> Catalog:
    """Today's texts, each with the translation that it had."""
    new = Catalog(header_comment=old.header_comment, fuzzy=False)
    new.mime_headers = old.mime_headers
    for text, name in texts():
        known = old.get(text)
        empty = "" if isinstance(text, str) else ("", "")
        if message := new.get(text):
            message.locations = [*message.locations[:2], (name, 0)]
        else:
            new.add(text, known.string if known and known.id == text else empty, [(name, 0)])
    return new


def is_translated(translation: object) -> bool:
    return all(translation) if isinstance(translation, tuple | list) else bool(translation)


def compiled(catalogue: Catalog) -> bytes:
    done = Catalog(fuzzy=False)
    done.mime_headers = catalogue.mime_headers
    for message in catalogue:
        if message.id and message.string and is_translated(message.string) and not message.fuzzy:
            done.add(message.id, message.string)
            if message.pluralizable:  # the format drops the English plural, which retelling needs
                done.add(message.id[1], message.string[1])
    output = io.BytesIO()
    mofile.write_mo(output, done)
    return output.getvalue()


def write(catalogue: Catalog) -> None:
    with SOURCE.open("wb") as file:
        pofile.write_po(file, catalogue, width=0, include_lineno=False)
    COMPILED.write_bytes(compiled(read()))
