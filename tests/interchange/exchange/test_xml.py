import gzip
from decimal import Decimal

import pytest

from interchange.exchange import xml
from portal.errors import Refusal
from portal.spreadsheets.writing import write_xlsx

PLAIN = '<Doc xmlns="urn:x"><name>Zürich</name><price>1.50</price></Doc>'


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{PLAIN}'


def test_any_encoding_prefix_and_layout_reads_the_same():
    encodings = "UTF-8 UTF-16 UTF-16BE UTF-16LE UTF-32 UTF-32BE ISO-8859-1 windows-1250 IBM037"
    bodies = [declared(name).encode(name) for name in encodings.split()]
    bodies += [
        declared("UTF-8").encode("utf-8-sig"),
        declared("UTF-8").encode("utf-16"),  # saved by an editor as "Unicode"
        declared("utf-16").encode(),  # written to a string, then sent as UTF-8
        b"\r\n" + declared("UTF-8").encode(),
        '<a:Doc xmlns:a="urn:x">\n <a:name><![CDATA[Zürich]]></a:name><!-- <!DOCTYPE -->\n'
        " <a:price> 1.<!-- -->50 </a:price></a:Doc>".encode(),
    ]
    for body in bodies:
        document = xml.parse(body)
        assert (document.text("name"), document.decimal("price")) == ("Zürich", Decimal("1.50"))
        assert document.digest() == xml.parse(PLAIN.encode()).digest()
    assert xml.parse(PLAIN.replace("1.50", "1.51").encode()).digest() != document.digest()


def test_what_is_unsafe_or_broken_is_refused_with_its_cause():
    entity = '<!-- hello --><!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>'
    for body, code in [
        (entity.encode(), "dtd"),
        (entity.encode("utf-16"), "dtd"),
        (b'<?xml version="1.0"?><!DOCTYPE a SYSTEM "a.dtd"><a/>', "dtd"),
        (b"<a>&e;</a>", "malformed"),
        (b"<a><b></a>", "malformed"),
        (b"<x:a/>", "malformed"),
        (b" ", "malformed"),
        (b"<a>\x00</a>", "malformed"),
        (declared("UTF-8").encode("latin-1"), "malformed"),
        (declared("klingon").encode(), "malformed"),
        (declared("unicode_escape").encode(), "malformed"),
        (b"<a>" * 33 + b"</a>" * 33, "too_deep"),
        (b"<a>" * 9999 + b"</a>" * 9999, "too_deep"),
        (b"<a/>" + b" " * 5 * 2**20, "too_large"),
    ]:
        with pytest.raises(Refusal) as refusal:
            xml.parse(body)
        assert refusal.value.code == code, body[:60]
    assert xml.parse(b"<a>" * 32 + b"</a>" * 32).name == "a"


def test_a_bad_field_is_named_with_its_line():
    body = b"<a><b>\n<n>1,5</n><t>2027-01-01T10:00</t><d>2027-02-30T10:00Z</d><r/><r/></b></a>"
    node = xml.parse(body).child("b")
    reads = {"n": node.decimal, "t": node.instant, "d": node.instant, "r": node.optional}
    for name, read in reads.items():
        with pytest.raises(Refusal, match=rf"^{name} \(line 2\)") as refusal:
            read(name)
        assert refusal.value.faults[0].field == f"b/{name}"


def test_users_text_stays_text_in_a_built_document():
    body = xml.build("urn:x", "Doc", [xml.field("name", "<b>&\x01"), xml.field("none", "")])
    document = xml.parse(body)
    assert (len(document.element), document.text("name")) == (1, "<b>&\ufffd")


def test_a_fault_has_its_line_with_any_line_ends():
    for end in (b"\n", b"\r\n", b"\r"):
        document = xml.parse(end.join([b'<?xml version="1.0"', b"?><a>", b"<n>x</n></a>"]))
        with pytest.raises(Refusal, match=r"^n \(line 3\)"):
            document.decimal("n")


def test_a_file_of_another_kind_is_named_as_such():
    for body, kind in [(gzip.compress(b"<a/>"), "gzip"), (write_xlsx(["a"], []), "ZIP, Excel")]:
        with pytest.raises(Refusal, match=rf"not XML \({kind}\)"):
            xml.parse(body)


def test_a_number_may_be_padded_with_any_zeros_but_is_never_cut():
    def read(text):
        return xml.parse(f"<n>{text}</n>".encode()).decimal()

    assert read(f"-{'0' * 30}1.25{'0' * 30}") == Decimal("-1.25")
    assert [str(read(text)) for text in ("1.50", ".5", "5.", "+0")] == ["1.50", "0.5", "5", "0"]
    for text in ("0.1000000000000000055", "1" + "0" * 18):
        with pytest.raises(Refusal, match="more than 18 digits"):
            read(text)


def test_text_between_elements_is_refused_but_any_indentation_passes():
    sound = xml.parse("<a>\N{NO-BREAK SPACE}<b><n>1</n>\t</b></a>".encode())
    sound.refuse_stray_text()
    for body in (b"<a><b>\n<n>1</n>00</b></a>", b"<a><b>00\n<n>1</n></b></a>"):
        with pytest.raises(Refusal, match=r"^n \(line 2\): “00”"):
            xml.parse(body).refuse_stray_text()
        assert xml.parse(body).digest() != sound.digest()  # or its correction would be a repeat
