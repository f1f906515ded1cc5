from collections.abc import Collection, Mapping
from datetime import datetime, timedelta

from django.db.transaction import atomic
from django.utils import timezone
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import members
from participants.organisations.roles import Kind
from participants.terms import queries
from participants.terms.models import (
    Acceptance,
    Basis,
    Demand,
    Edition,
    Stage,
    Subject,
    Transaction,
)
from portal import formats, locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.documents.uploads import Upload, store_upload
from portal.errors import Conflict, Fault, Forbidden, Invalid
from portal.markets.models import Market
from portal.messages.operations import announce
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import one_line, required_text

LONGEST_NOTICE = timedelta(days=30)  # CH-IT Art. 47.2
MAX_TEXT = 500_000
# Whoever can bind the company by a transaction can accept the terms of one.
_BINDING = (
    Permission.MANAGE_ORGANISATION,
    Permission.BID,
    Permission.TRADE_BILATERALLY,
    Permission.TRADE_ANONYMOUSLY,
    Permission.OFFER_BUY_BACK,
    Permission.SURRENDER,
)


def subjects_of(actor: Membership | None) -> list[Subject]:
    """What the actor may publish."""
    if actor and actor.can(Permission.MANAGE_MARKETS):
        return [subject for subject in Subject if subject != Subject.OPERATOR_TERMS]
    return [Subject.OPERATOR_TERMS] if actor and actor.can(Permission.VALIDATE_USERS) else []


def require_publisher(actor: Membership) -> None:
    if not subjects_of(actor):
        raise Forbidden(_("Your role does not allow this."))
    actor.organisation.require_approved()


@atomic
def publish(
    *,
    actor: Membership,
    title: str,
    subject: str = "",
    market: Market | None = None,
    changes: str = "",
    text: str = "",
    file: Upload | None = None,
    in_force_at: datetime | None = None,
    required_by_law: bool = False,
) -> Edition:
    """Publish the next version of a text, and send its notice. No time means at once."""
    require_publisher(actor)
    subject = subject or subjects_of(actor)[0]
    if subject not in subjects_of(actor):
        raise Invalid.at("subject", _("Your organisation does not publish this kind of text."))
    if subject != Subject.ALLOCATION_RULES:
        market = None
    elif market is None:
        raise Invalid.at("market", _("Choose the market whose rules these are."), code="required")
    title = required_text(one_line(title), field="title", limit=150)
    if not (text.strip() or file):
        raise Invalid.at("text", _("Give the text, a PDF, or both."), code="required")

    series = f"{subject}:{market.pk if market else actor.organisation_id}"
    locks.acquire(locks.Space.NUMBERING, locks.id_of(series))
    version, now = Edition.objects.filter(series=series).count() + 1, time.now()
    edition = Edition(
        series=series,
        version=version,
        subject=subject,
        market=market,
        publisher=actor.organisation,
        title=title,
        changes=required_text(changes, field="changes") if version > 1 or changes.strip() else "",
        text=required_text(text, field="text", limit=MAX_TEXT) if text.strip() else "",
        required_by_law=required_by_law,
        published_at=now,
        in_force_at=in_force_at or now,
    )
    _check_time(edition)
    if file:
        edition.document = store_upload(
            file, organisation=actor.organisation, title=str(edition), field="file", kinds=["pdf"]
        )
    edition.save()
    audit.record(
        actor, "terms.published", str(edition), details={"in_force_at": edition.in_force_at}
    )
    _give_notice(edition)
    return queries.editions().get(pk=edition.pk)


def _check_time(edition: Edition) -> None:
    if edition.in_force_at < edition.published_at:
        message = _("That time has passed. Leave it empty for a version that applies at once.")
        raise Invalid.at("in_force_at", message, code="in_the_past")
    if edition.market and edition.version > 1 and not edition.required_by_law:
        zone = edition.market.zone
        last_day = timezone.localdate(edition.published_at, zone) + LONGEST_NOTICE
        if timezone.localdate(edition.in_force_at, zone) > last_day:
            message = _(
                "An amendment enters into force within 30 days of its notice (Art. 47.2): "
                "on %s at the latest."
            )
            raise Invalid.at("in_force_at", message % formats.day(last_day), code="too_late")


def consequence(edition: Edition) -> str:
    """How a network user comes to be bound by the version."""
    if edition.subject == Subject.ALLOCATION_RULES:
        return _(
            "These rules apply without a new agreement. Taking part in an auction once they are "
            "in force counts as accepting them (Art. 47.4). You may ask to end your agreement "
            "instead (Art. 51)."
        )
    if edition.subject == Subject.SYSTEM_RULES:
        return _("The participation agreement accepts these rules, as amended (Art. 11).")
    if edition.subject == Subject.FINANCIAL_TERMS:
        return _("These terms bind a member once it has accepted them (Art. 15).")
    if demanded := queries.demanded(edition.publisher):
        return _("%(name)s demands that you accept its terms in force before: %(kinds)s.") % {
            "name": edition.publisher,
            "kinds": ", ".join(str(kind.label).lower() for kind in demanded),
        }
    return _("%s does not demand an explicit acceptance at present.") % edition.publisher


def _give_notice(edition: Edition) -> None:
    heading = _("Amendment notice: %s") if edition.version > 1 else _("Published: %s")
    zone = edition.market.zone if edition.market else None
    opening = _("%(publisher)s has published %(edition)s. It is in force from %(time)s.") % {
        "publisher": edition.publisher,
        "edition": edition,
        "time": formats.when(edition.in_force_at.replace(microsecond=0), zone),
    }
    body = "\n\n".join(filter(None, [opening, edition.changes, consequence(edition)]))
    _tell_members(edition, key=f"edition:{edition.pk}", subject=heading % edition, body=body)


def _tell_members(edition: Edition, *, key: str, subject: str, body: str) -> None:
    """In the caller's transaction, because Art. 47.2 counts from the notice."""
    link = edition.get_absolute_url()
    announce(key=key, title=subject, body=body, link=link)
    with scopes_disabled():
        told = members().exclude(status=Organisation.Status.TERMINATED)
    if edition.subject == Subject.OPERATOR_TERMS:
        told = told.filter(kind=Kind.NETWORK_USER)
    for member in told:
        notices.send(
            member,
            key=key,
            topic=Topic.COMMERCIAL,
            subject=subject,
            body=body,
            link=link,
            with_receipt=True,
        )


@atomic
def demand_acceptance(*, actor: Membership, transactions: Collection[str]) -> list[Transaction]:
    """Name all the transactions that need acceptance of the operator's terms from now on."""
    actor.require(Permission.VALIDATE_USERS)
    operator = actor.organisation
    if unknown := sorted(set(transactions) - set(Transaction.values)):
        raise Invalid.at("transactions", _("“%s” is no kind of transaction.") % unknown[0])
    latest = Edition.objects.filter(publisher=operator).order_by("version").last()
    if transactions and latest is None:
        raise Conflict(_("Publish your terms first."), code="no_terms")
    demand, _created = Demand.objects.select_for_update().get_or_create(operator=operator)
    added = set(transactions) - set(demand.transactions)
    demand.transactions = sorted(set(transactions))
    demand.save()
    details = {"transactions": demand.transactions}
    audit.record(actor, "terms.demanded", operator.name, details=details)
    if added and latest:
        now = time.now()
        edition = queries.in_force(now).filter(publisher=operator).first() or latest
        _tell_members(
            edition,
            key=f"demand:{operator.pk}:{now.isoformat()}",
            subject=_("%s demands acceptance of its terms") % operator,
            body=consequence(edition),
        )
    return queries.demanded(operator)


def may_accept(actor: Membership | None) -> bool:
    return bool(
        actor and actor.organisation.kind == Kind.NETWORK_USER and any(map(actor.can, _BINDING))
    )


def require_binding(actor: Membership) -> None:
    if not may_accept(actor):
        raise Forbidden(_("Your role does not allow this."))


@atomic
def accept(*, actor: Membership, edition: Edition) -> Acceptance:
    """A binding declaration. An announced version can be accepted ahead of its time."""
    require_binding(actor)
    if actor.organisation.status != Organisation.Status.SUSPENDED:
        actor.organisation.require_approved()
    if queries.editions().get(pk=edition.pk).status == Stage.REPLACED:
        raise Conflict(_("A later version has replaced this one. Accept that."), code="replaced")
    acceptance, created = Acceptance.objects.get_or_create(
        edition=edition,
        organisation=actor.organisation,
        defaults={
            "parties": [actor.organisation_id, edition.publisher_id],
            "basis": Basis.EXPLICIT,
            "accepted_at": time.now(),
            "accepted_by": actor.user,
        },
    )
    if created:
        audit.record(actor, "terms.accepted", str(edition), details={"edition": edition.pk})
    return acceptance


@atomic
def deem_accepted(*, market: Market, auction: str, took_part: Mapping[int, datetime]) -> None:
    """Art. 47.4, for organisations by id. Call it only once the auction's bids are unsealed."""
    versions = list(Edition.objects.filter(market=market).defer("text").order_by("-version"))
    deemed = []
    for organisation_id, at in took_part.items():
        if edition := next((each for each in versions if each.in_force_at <= at), None):
            deemed.append(
                Acceptance(
                    edition=edition,
                    organisation_id=organisation_id,
                    parties=[organisation_id, edition.publisher_id],
                    basis=Basis.DEEMED,
                    accepted_at=at,
                    auction=auction,
                )
            )
    Acceptance.objects.bulk_create(deemed, ignore_conflicts=True)


def require_accepted(
    organisation: Organisation, *, operators: queries.Operators, transaction: str
) -> None:
    """Raise `Forbidden` unless each operator that demands it has its terms accepted (RBP 8.1).

    `operators` are organisations, their ids, or a query for their ids. `transaction` is a
    `Transaction`.
    """
    missing = queries.unaccepted(organisation, operators=operators, transaction=transaction)
    if not missing:
        return
    demand = _("%(operator)s demands that you first accept “%(edition)s”.")
    where = _("Read and accept it under Rules and terms, at %s.")
    raise Forbidden(
        " ".join(demand % {"operator": each.publisher, "edition": each} for each in missing),
        code="terms_not_accepted",
        faults=[
            Fault("", where % each.get_absolute_url(), "terms_not_accepted", {"edition": each.pk})
            for each in missing
        ],
    )
