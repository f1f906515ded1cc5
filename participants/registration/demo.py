"""An application that waits for the platform, with an electronic signature that is valid."""

import io
import tempfile
from pathlib import Path

from participants import demo as companies
from participants.agreements import jobs, trust
from participants.agreements.queries import of_application
from participants.organisations.models import Membership, Organisation
from participants.registration import operations, queries
from participants.registration.dossier import FILES
from participants.registration.models import WARRANTIES
from portal.demo.dataset import Demo
from portal.documents.uploads import Upload


def today(demo: Demo) -> None:
    from portal.documents import pdf

    actor = Membership.objects.get(user__email=companies.APPLICANT)
    draft = queries.applications().get(organisation=actor.organisation)
    rest = {
        "tax_treatment": Organisation.TaxTreatment.REVERSE_CHARGE,
        "markets": [demo.market.code],
        "wanted_borders": companies.BORDERS,
        "warranties": list(WARRANTIES),
    }
    operations.save_draft(actor=actor, application=draft, changes=rest)
    for name, title in FILES.items():
        file = Upload(f"{name}.pdf", pdf.render(companies.SPECIMEN, {"title": title}))
        operations.attach(actor=actor, application=draft, name=name, file=file)
    operations.draw_up(actor=actor, application=draft)
    jobs.issue_form(agreement_id=of_application(draft).get().pk)
    agreement = of_application(draft).get()
    assert agreement.form
    signed, certificate = _signed(bytes(agreement.form.content))
    trust.add_trust_roots(actor=demo.admin, upload=Upload("demo.der", certificate))
    operations.upload_signed(actor=actor, agreement=agreement, file=Upload("signed.pdf", signed))
    operations.submit(actor=actor, application=draft)


def _signed(content: bytes) -> tuple[bytes, bytes]:
    """The file signed with a key that is thrown away, and that key's certificate."""
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import signers

    from portal.runtime.certificates import write_self_signed

    with tempfile.TemporaryDirectory() as folder:
        write_self_signed(path := Path(folder) / "key.p12", name="Managing Director (demo)")
        signer = signers.SimpleSigner.load_pkcs12(path)
    metadata = signers.PdfSignatureMetadata(field_name="Company")
    signed = signers.sign_pdf(
        IncrementalPdfFileWriter(io.BytesIO(content)), metadata, signer=signer
    )
    return signed.getvalue(), signer.signing_cert.dump()
