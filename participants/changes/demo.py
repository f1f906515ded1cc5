"""A new bank account that waits for two administrators."""

from participants import demo as companies
from participants.changes.operations import notify_change
from participants.registration.dossier import FILES
from portal.demo.dataset import Demo
from portal.documents.uploads import Upload


def today(demo: Demo) -> None:
    from portal.documents import pdf

    actor = companies.admit(demo, 4, "Quillstone Supply", "LU")
    proof = pdf.render(companies.SPECIMEN, {"title": FILES["bank_proof"]})
    notify_change(
        actor=actor,
        organisation=actor.organisation,
        details={"iban": companies.company(5, "", "LU", "")["iban"], "bank_name": "Sample Bank"},
        message="We are closing the old account at the end of the month.",
        bank_proof=Upload("bank-letter.pdf", proof),
    )
