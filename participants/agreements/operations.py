"""An agreement's life. `participants.registration` leads through it, and holds the locks."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from participants.agreements import jobs, queries
from participants.agreements.models import Agreement
from participants.agreements.trust import require_trusted
from participants.organisations import details
from participants.organisations.models import Membership, Organisation
from participants.organisations.operations import lock
from participants.organisations.queries import platform
from portal import time
from portal.access import Permission
from portal.audit import operations as audit
from portal.documents.uploads import Upload, kind_of, store_upload
from portal.errors import Conflict, Invalid
from portal.jobs.queue import enqueue
from portal.markets.models import Market
from portal.markets.queries import platform_calendar
from portal.validation import one_line, required_text

Status = Agreement.Status


def draw_up(application: Any, market: Market | None, party: Mapping[str, Any]) -> Agreement:
    ours = platform()
    agreement = Agreement.objects.create(
        organisation=application.organisation,
        application=application,
        market=market,
        party=party,
        platform={name: getattr(ours, name) for name in details.FIELDS},
        created_at=time.now(),
    )
    enqueue(jobs.issue_form, agreement_id=agreement.pk)
    return agreement


def examine(agreement: Agreement, upload: Upload) -> list[dict[str, Any]]:
    """A signed copy's electronic signatures: none for a scan. Call it outside a transaction."""
    from portal.documents import signatures

    if agreement.form is None:
        raise Conflict(_("The agreement is still being made."), code="not_ready")
    kind_of(upload, field="file")
    if not signatures.is_signed(upload.content):
        return []
    found = signatures.validate(
        upload.content,
        original=bytes(agreement.form.content),
        roots=[bytes(root.certificate) for root in queries.trust_roots()],
        at=time.now(),
        field="file",
    )
    return [asdict(signature) for signature in found]


def keep_signed_copy(
    actor: Membership, agreement: Agreement, upload: Upload, found: list[dict[str, Any]]
) -> None:
    title = _("%s, signed by the company") % agreement
    agreement.signed_copy = store_upload(
        upload, organisation=agreement.organisation, title=title, field="file"
    )
    agreement.method = Agreement.Method.ELECTRONIC if found else Agreement.Method.HANDWRITTEN
    agreement.status, agreement.signatures = Status.SIGNED, found
    agreement.save()
    facts = {"method": agreement.method, "sha256": agreement.signed_copy.sha256}
    audit.record(actor, "agreement.signed", agreement.number, details=facts)


def countersign(actor: Membership, agreement: Agreement) -> None:
    """It is in force from today (CH-IT Art. 6.3). The queue returns the signed copy."""
    require_trusted(agreement.signatures, agreement.number)
    _refuse_second(agreement.organisation, agreement.market)
    agreement.status, agreement.countersigned_by = Status.IN_FORCE, actor.user
    agreement.in_force_date = _today()
    agreement.save()
    audit.record(
        actor, "agreement.countersigned", agreement.number, organisation=agreement.organisation
    )
    enqueue(jobs.return_countersigned, agreement_id=agreement.pk)


@transaction.atomic
def record_paper_agreement(
    *,
    actor: Membership,
    organisation: Organisation,
    market: Market | None,
    in_force_date: date,
    reference: str,
    file: Upload | None = None,
) -> Agreement:
    """One that both parties signed outside the portal. Without a market, it covers them all."""
    actor.require(Permission.MANAGE_MEMBERS)
    reference = required_text(one_line(reference), field="reference", limit=200)
    if in_force_date > _today():
        raise Invalid.at("in_force_date", _("Record an agreement once it is in force."))
    organisation = lock(organisation)
    if not organisation.is_admitted or organisation.status == Organisation.Status.TERMINATED:
        raise Conflict(_("%s is no member. It must apply.") % organisation, code="not_a_member")
    _refuse_second(organisation, market)
    agreement = Agreement(
        organisation=organisation,
        market=market,
        status=Status.IN_FORCE,
        method=Agreement.Method.PAPER,
        reference=reference,
        in_force_date=in_force_date,
        countersigned_by=actor.user,
        created_at=time.now(),
    )
    if file:
        title = f"{agreement.title} {reference}"
        agreement.countersigned_copy = store_upload(
            file, organisation=organisation, title=title, field="file"
        )
    agreement.save()
    facts = {"reference": reference, "market": market.code if market else ""}
    audit.record(
        actor, "agreement.recorded", agreement.number, organisation=organisation, details=facts
    )
    return agreement


def _refuse_second(organisation: Organisation, market: Market | None) -> None:
    covered = set(queries.in_force(organisation).values_list("market", flat=True))
    if covered & {None, market.pk if market else None}:
        message = _("%s already has an agreement in force that covers this.")
        raise Conflict(message % organisation, code="already_in_force")


def _today() -> date:
    return time.now().astimezone(platform_calendar().zone).date()
