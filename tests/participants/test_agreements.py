import io
from types import SimpleNamespace

import pytest
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.fields import FieldMDPAction, FieldMDPSpec, MDPPerm
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko_certvalidator import ValidationContext

from participants.agreements.queries import of_application
from participants.registration import operations
from portal.documents import pdf
from portal.jobs import queue
from tests.signing import Authority
from tests.world import pdf_text


@pytest.fixture
def desk(world):
    """An agreement that waits for its signature, and an authority that the platform trusts."""
    draft, actor = world.draft()
    operations.draw_up(actor=actor, application=draft)
    queue.drain()
    agreement, authority = of_application(draft).get(), Authority()
    api, admin = world.api(actor), world.api(world.admin)
    [root] = admin.upload("trust-roots/", file=authority.pem).json()["results"]

    def countersign():
        api.write("POST", f"applications/{draft.pk}/submit/")
        answer = admin.call("POST", f"applications/{draft.pk}/countersign/", {})
        queue.drain()
        return answer

    return SimpleNamespace(
        admin=admin,
        root=root,
        authority=authority,
        sign=authority.sign,
        form=bytes(agreement.form.content),
        upload=lambda file: api.upload(f"agreements/{agreement.pk}/signed/", file=file).json(),
        countersign=countersign,
        copy=lambda: api.call("GET", f"agreements/{agreement.pk}/pdf/").content,
    )


def replace_the_text(writer):
    page = writer.find_page_for_modification(0)[0]
    page.get_object()["/Contents"] = writer.add_object(generic.StreamObject(stream_data=b""))
    writer.mark_update(page)


def edited(content):
    replace_the_text(writer := IncrementalPdfFileWriter(io.BytesIO(content)))
    writer.write(output := io.BytesIO())
    return output.getvalue()


def test_two_representatives_sign_and_the_platform_countersigns_the_same_file(desk):
    signed = desk.sign(desk.sign(desk.form), "Finance Director", qualified=False)
    found = [(s["signer"], s["qualified"]) for s in desk.upload(signed)["signatures"]]
    assert found == [("Managing Director", True), ("Finance Director", False)]
    assert desk.countersign().status_code == 200
    signatures = PdfFileReader(io.BytesIO(desk.copy())).embedded_signatures
    statuses = [validate_pdf_signature(s, ValidationContext(trust_roots=[])) for s in signatures]
    assert [status.intact and status.docmdp_ok for status in statuses] == [True] * 4


def test_only_our_agreement_with_a_valid_trusted_signature_is_taken(desk):
    signed = desk.sign(desk.form)
    other = pdf.sign(pdf.render("participants/registration/specimen.html", {}), reason="Other")
    cases = [
        ("unsigned", desk.form),
        ("other_document", desk.sign(other)),
        ("altered", desk.sign(desk.form, edit=replace_the_text)),
        ("altered", edited(signed)),
        ("broken_signature", desk.form + signed[len(desk.form) :].replace(b"PPKLite", b"PPKLime")),
        ("untrusted", Authority().sign(desk.form)),  # of the same name, with another key
        ("expired_certificate", desk.sign(desk.form, days=-1)),
        ("truncated", signed[: len(desk.form) + 6000]),
        ("unreadable", desk.form + b"\nstartxref\n12\n%%EOF\n"),
        ("wrong_type", b"PK\x03\x04"),
    ]
    found = [desk.upload(content)["errors"][0]["code"] for _code, content in cases]
    assert found == [code for code, _content in cases]


def test_a_file_that_its_signer_locked_is_countersigned_on_a_copy(desk):
    lock = {"field_mdp_spec": FieldMDPSpec(FieldMDPAction.ALL)}
    desk.upload(desk.sign(desk.form, doc_mdp_update_value=MDPPerm.NO_CHANGES, **lock))
    assert desk.countersign().status_code == 200
    assert "Signed electronically, on the copy with this SHA-256" in pdf_text(desk.copy())


def test_a_signature_stops_counting_when_it_is_revoked_or_its_root_is_removed(
    desk, settings, tmp_path
):
    desk.upload(signed := desk.sign(desk.form))
    serial = PdfFileReader(io.BytesIO(signed)).embedded_signatures[-1].signer_cert.serial_number
    (tmp_path / "a.crl").write_bytes(
        desk.authority.revocation_list(serial).public_bytes(Encoding.DER)
    )
    settings.TIELINE_REVOCATION_LISTS = str(tmp_path)
    assert desk.upload(signed)["errors"][0]["code"] == "revoked"
    desk.admin.write("DELETE", f"trust-roots/{desk.root['id']}/")
    assert desk.countersign().json()["code"] == "untrusted"
    assert desk.admin.read("members/?search=Applicant")["results"] == []


def test_trust_roots_are_read_as_people_save_them(world):
    admin, pem = world.api(world.admin), Authority().pem
    windows = b"\xef\xbb\xbf" + pem.replace(b"\n", b"\r\n")
    for content in (pem, windows, pem.decode().encode("utf-16"), b"subject=CN\n" + pem + pem):
        assert admin.upload("trust-roots/", file=content).status_code == 201
    assert len(admin.read("trust-roots/")["results"]) == 1
    for content in (b"hello", pem[:200], b"\x30\x03\x02\x01\x01"):
        assert (
            admin.upload("trust-roots/", file=content).json()["errors"][0]["code"] == "wrong_type"
        )
