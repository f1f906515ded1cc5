"""A made-up register, in which one company has another name."""

from participants.ceremp import operations, queries
from participants.organisations.models import Membership
from portal.demo.dataset import Demo
from portal.documents.uploads import Upload
from portal.jobs.queue import enqueue
from portal.spreadsheets.writing import write_csv

FORMER_NAMES = {"Quillstone Supply": "Quillstone Gas and Power"}


def today(demo: Demo) -> None:
    enqueue(import_register, admin_id=demo.admin.pk)  # once every app has added its companies


def import_register(*, admin_id: int) -> None:
    companies = queries.companies().exclude(acer_code="")
    rows = [(c.acer_code, FORMER_NAMES.get(c.name, c.name), c.eic) for c in companies]
    upload = Upload("demo-register.csv", write_csv(["ACER code", "Name", "EIC"], rows))
    operations.import_register(actor=Membership.objects.get(pk=admin_id), upload=upload)
