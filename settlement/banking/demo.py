"""Today's statement: a part payment that matches, and two transfers for the admin."""

from django.utils import timezone

from participants.organisations.queries import platform
from portal.demo.dataset import Demo
from portal.documents.uploads import Upload
from settlement.banking.importing import import_statements
from settlement.payments.queries import receivables


def today(demo: Demo) -> None:
    day = f"{timezone.localdate(demo.now):%y%m%d}"
    late = receivables().get(organisation__name="Tardimont Trading")
    payer = late.organisation
    lines = [
        ":20:DEMO",
        f":25:{platform().iban}",
        ":28C:1",
        f":60F:C{day}EUR250000,00",
        f":61:{day}C10000,00NTRFNONREF//DEMO-1",
        f":86:/NAME/{payer.name}/IBAN/{payer.iban}\n/REMI/{late.payment_reference}",
        f":61:{day}C1840,50NTRFNONREF//DEMO-2",
        ":86:/NAME/Example Treasury Services/REMI/Capacity",
        f":61:{day}D12,50NCHGNONREF//DEMO-3",
        ":86:Account fee",
        f":62F:C{day}EUR261828,00",
    ]
    import_statements(actor=demo.admin, file=Upload("demo.sta", "\n".join(lines).encode()))
