"""The survey of xlsx and ods files, which are zip archives of XML."""

import io
import posixpath
import re
import zipfile
from itertools import product
from xml.parsers import expat

from django.utils.translation import gettext as _
from openpyxl.utils import column_index_from_string

from portal.spreadsheets import limits
from portal.spreadsheets.grid import Broken, unsupported
from portal.spreadsheets.survey import PERCENT_FORMATS, Survey, is_percent_format

Attributes = dict[str, str]

_REFERENCE = re.compile(r"([A-Za-z]{1,3})([0-9]{1,10})")
_ODS_ERROR = re.compile(r"#\S+[!?]|#N/A|Err:\d+")
_MAX_ELEMENTS = 3 * limits.MAX_CELLS


def survey_zip(content: bytes) -> Survey:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        if len(members) > limits.MAX_PARTS:
            raise limits.too_large(
                _("The file has more than %(limit)d parts.") % {"limit": limits.MAX_PARTS}
            )
        if sum(member.file_size for member in members) > limits.MAX_EXPANDED_BYTES:
            raise limits.expands_too_far()
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise unsupported()
        parts = {}
        for member in members:
            with archive.open(member) as stream:  # a size that lies fails the checksum
                name = member.filename.replace("\\", "/").lower()
                parts[name] = stream.read(member.file_size + 1)
    if "xl/workbook.xml" in parts:
        return _survey_xlsx(parts)
    if b"opendocument.spreadsheet" in parts.get("mimetype", b""):
        walker = _OdsContent()
        walker.walk(parts["content.xml"])
        return walker.survey
    raise unsupported()


class _Walker:
    """Streams through XML, keeping no tree."""

    def __init__(self) -> None:
        self.elements = 0
        self.text = ""

    def walk(self, xml: bytes) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        parser.StartElementHandler = self._start
        parser.EndElementHandler = lambda name: self.end(name.rpartition(":")[2])
        parser.CharacterDataHandler = self._keep_text
        parser.Parse(xml, True)

    def _refuse_doctype(self, *declaration: object) -> None:
        raise ValueError("a workbook declares no entities")

    def _keep_text(self, text: str) -> None:
        self.text = text

    def _start(self, name: str, attributes: Attributes) -> None:
        self.elements += 1
        if self.elements > _MAX_ELEMENTS:
            limits.check_cell_count(self.elements)
        self.text = ""
        self.start(name.rpartition(":")[2], attributes)

    def start(self, name: str, attributes: Attributes) -> None:
        """Called with an element's name less its prefix."""

    def end(self, name: str) -> None:
        """Called with the element's last text in `self.text`."""


class _XlsxIndex(_Walker):
    def __init__(self) -> None:
        super().__init__()
        self.sheets: list[str] = []
        self.targets: dict[str, str] = {}
        self.awaits_calculation = False

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "sheet":
            self.sheets += [value for key, value in attributes.items() if key.endswith(":id")]
            limits.check_sheet_count(len(self.sheets))
        elif name == "Relationship":
            path = posixpath.normpath(posixpath.join("/xl", attributes["Target"]))
            self.targets[attributes["Id"]] = path.lstrip("/").lower()
        elif name == "calcPr":
            self.awaits_calculation = attributes.get("fullCalcOnLoad") in ("1", "true")


class _XlsxStyles(_Walker):
    """`percent` are the numbers of the cell styles that show a percentage."""

    def __init__(self) -> None:
        super().__init__()
        self.formats = {str(number): True for number in PERCENT_FORMATS}
        self.percent: set[str] = set()
        self.section = ""
        self.count = 0

    def start(self, name: str, attributes: Attributes) -> None:
        if name in ("numFmts", "cellXfs"):
            self.section = name
        elif (self.section, name) == ("numFmts", "numFmt"):
            code = attributes.get("formatCode", "")[: limits.MAX_CELL_LENGTH]
            self.formats[attributes["numFmtId"]] = is_percent_format(code)
        elif (self.section, name) == ("cellXfs", "xf"):
            if self.formats.get(attributes.get("numFmtId", "0")):
                self.percent.add(str(self.count))
            self.count += 1

    def end(self, name: str) -> None:
        if name == self.section:
            self.section = ""


def _survey_xlsx(parts: dict[str, bytes]) -> Survey:
    index, survey = _XlsxIndex(), Survey()
    index.walk(parts["xl/workbook.xml"])
    index.walk(parts["xl/_rels/workbook.xml.rels"])
    styles = _XlsxStyles()
    styles.walk(parts.get("xl/styles.xml", b"<styleSheet/>"))
    for sheet in index.sheets:
        survey.start_sheet()
        walker = _XlsxSheet(survey, index.awaits_calculation, styles.percent)
        walker.walk(parts.pop(index.targets[sheet]))
    return survey


class _XlsxSheet(_Walker):
    def __init__(self, survey: Survey, awaits_calculation: bool, percent_styles: set[str]) -> None:
        super().__init__()
        self.survey = survey
        self.awaits_calculation = awaits_calculation
        self.percent_styles = percent_styles
        self.percentage = False
        self.row = self.column = 0
        self.kind = ""
        self.formula = False
        self.value: str | None = None

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "c":
            self.kind, self.formula, self.value = attributes.get("t", "n"), False, None
            self.percentage = attributes.get("s", "0") in self.percent_styles
            self.column += 1
            if "r" in attributes:
                reference = _REFERENCE.fullmatch(attributes["r"])
                if not reference:
                    raise ValueError("not a cell reference")
                self.column, self.row = column_index_from_string(reference[1]), int(reference[2])
        elif name == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif name == "f":
            self.formula = True

    def end(self, name: str) -> None:
        if name in ("v", "is"):
            self.value = self.text
        elif name == "c" and (self.formula or self.value is not None or self.kind == "e"):
            self.survey.note(self.row, self.column, self._broken(), percentage=self.percentage)

    def _broken(self) -> Broken | None:
        if self.kind == "e":
            return Broken()
        absent = self.value is None or (not self.value and self.kind == "n")
        # Libraries that cannot calculate save a 0, and ask Excel to replace it on opening.
        stand_in = self.awaits_calculation and self.kind == "n" and self.value == "0"
        return Broken(unsaved=True) if self.formula and (absent or stand_in) else None


class _OdsContent(_Walker):
    """A file repeats empty rows and cells up to the sheet's edge, so only values count."""

    def __init__(self) -> None:
        super().__init__()
        self.survey = Survey()
        self.rows = self.columns = range(1, 1)
        self.cell: Attributes = {}
        self.display: str | None = None
        self.depth = 0

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "table":
            self.depth += 1
            if self.depth > 1:
                raise ValueError("a table inside a table")
            self.survey.start_sheet()
            self.rows = range(1, 1)
        elif name == "table-row":
            self.rows = _following(self.rows, attributes.get("table:number-rows-repeated"))
            self.columns = range(1, 1)
        elif name in ("table-cell", "covered-table-cell"):
            self.columns = _following(self.columns, attributes.get("table:number-columns-repeated"))
            self.cell, self.display = attributes, None
        elif name == "s" and int(attributes.get("text:c", 1)) > limits.MAX_CELL_LENGTH:
            raise limits.expands_too_far()

    def end(self, name: str) -> None:
        if name == "table":
            self.depth -= 1
        elif name == "p":
            self.display = self.text
        elif name in ("table-cell", "covered-table-cell") and any(
            key.endswith(("value", "value-type", "formula")) for key in self.cell
        ):
            self.survey.note(self.rows[-1], self.columns[-1])
            broken, percentage = self._broken(), self.cell.get("office:value-type") == "percentage"
            if broken or percentage:
                for row, column in product(self.rows, self.columns):
                    self.survey.note(row, column, broken, percentage=percentage)

    def _broken(self) -> Broken | None:
        if self.cell.get("calcext:value-type") == "error":
            return Broken()
        if "table:formula" not in self.cell:
            return None
        if self.display is None:
            saved = any(key.endswith("value") for key in self.cell)
            return None if saved else Broken(unsaved=True)
        return Broken() if _ODS_ERROR.fullmatch(self.display) else None


def _following(previous: range, repeated: str | None) -> range:
    count = int(repeated or 1)
    if count < 1:
        raise ValueError("repeated less than once")
    return range(previous.stop, previous.stop + count)
