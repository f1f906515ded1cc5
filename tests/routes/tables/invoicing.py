from portal.documents.operations import PDF_TYPE, store
from portal.spreadsheets.writing import XLSX_TYPE
from settlement.invoicing.operations import run_month
from tests.routes import FOLLOWERS, OPERATORS, OUTSIDERS, PLATFORM, Route


def prepare(scene):
    month = scene.world.clock.now.date()
    issued = run_month(actor=scene.world.admin, month=month, early=True)
    own = (each for each in issued if each.organisation == scene.trader.organisation)
    [scene.invoice] = [each for each in own if not each.creditor]
    files = {scene.invoice.document_key: PDF_TYPE, scene.invoice.annex_key: XLSX_TYPE}
    for key, content_type in files.items():  # in place of the slow PDF
        store(
            organisation=scene.trader.organisation,
            key=key,
            title="Invoice",
            filename="invoice.txt",
            content=b"Invoice",
            content_type=content_type,
        )


def invoice(scene):
    return [scene.invoice.number]


def run(scene):
    return [scene.invoice.run_id]


READERS = PLATFORM | FOLLOWERS | OPERATORS
ONE_INVOICE = ("invoice", "invoice-pdf", "invoice-annex")

ROUTES = [
    Route("invoices", "GET", READERS),
    Route("api-invoices", "GET", READERS),
    *(
        Route(prefix + name, "GET", READERS, invoice, OUTSIDERS | OPERATORS)
        for name in ONE_INVOICE
        for prefix in ("", "api-")
    ),
    Route("credit-note-new", "GET POST", PLATFORM, invoice),
    Route("invoice-withholding", "GET POST", PLATFORM, invoice),
    Route("invoice-run", "GET POST", PLATFORM),
    Route("invoice-run-progress", "GET", PLATFORM, run),
    Route("api-credit-notes", "POST", PLATFORM, invoice),
    Route("api-invoice-withholding", "POST", PLATFORM, invoice),
    Route("api-invoice-runs", "GET POST", PLATFORM),
    Route("api-invoice-preview", "GET", PLATFORM),
    Route("api-invoice-run", "GET", PLATFORM, run),
]
