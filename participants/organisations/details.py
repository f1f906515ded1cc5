"""What a company states about itself (CH-IT Art. 8.1), checked."""

from collections.abc import Collection, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.organisations import people, queries
from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from portal import codes, locks
from portal.codes import as_code
from portal.errors import Fault, refuse_faults
from portal.validation import one_line

# Every organisation has these.
FIELDS = ("name", "street", "postcode", "city", "country", "email", "eic", "vat_number", "iban")
TOPICS = ("financial", "commercial", "operational")
CONTACTS = tuple(f"{topic}_{part}" for topic in TOPICS for part in ("name", "email", "phone"))
COMPANY = ("name", "street", "postcode", "city", "country", "email", "phone", "eic", "acer_code")
BANK_AND_TAX = ("vat_number", "tax_treatment", "taxes", "iban", "bank_name")
PEOPLE = tuple(people.COLUMNS)
TEXTS = (*COMPANY, *BANK_AND_TAX, *CONTACTS)
PARTICULARS = (*TEXTS, *PEOPLE, "wanted_borders")
MAX_TYPED = 300

# The European Economic Area, Switzerland and the United Kingdom (Art. 8.1(h), 19.1(g)).
BANK_COUNTRIES = frozenset(
    {
        *("AT", "BE", "BG", "CY", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GR", "HR", "HU"),
        *("IE", "IT", "LT", "LU", "LV", "MT", "NL", "PL", "PT", "RO", "SE", "SI", "SK"),
        *("IS", "LI", "NO", "CH", "GB"),
    }
)


def model_field(name: str) -> Any:
    return Organisation._meta.get_field(name)


def stated(organisation: Organisation) -> dict[str, Any]:
    return {name: getattr(organisation, name) for name in PARTICULARS}


def required_of(kind: str) -> set[str]:
    """What an application must state. Its borders depend on its markets."""
    optional = {"taxes", "wanted_borders"}
    if kind != Kind.NETWORK_USER:
        optional |= {"acer_code", "owners"}
    return set(PARTICULARS) - optional


def check(
    organisation: Organisation, details: Mapping[str, Any], *, required: Collection[str] = FIELDS
) -> tuple[dict[str, Any], list[Fault]]:
    """The particulars among `details` in their plain form, and their faults. Saves nothing."""
    plain: dict[str, Any] = {}
    faults: list[Fault] = []
    country = one_line(details.get("country", organisation.country)).upper()
    for name in (name for name in PARTICULARS if name in details):
        if name in PEOPLE:
            plain[name], found = people.read(name, details[name])
            faults += found
        else:
            plain[name] = details[name]
            try:
                plain[name] = _read(organisation, name, details[name], country)
            except ValidationError as error:
                code = "duplicate" if getattr(error, "code", "") == "duplicate" else "invalid"
                faults.append(Fault(name, error.messages[0], code))
        if name in required and not plain[name]:
            if name in PEOPLE:
                faults.append(Fault(f"{name}.0.name", _("Name at least one person."), "required"))
            else:
                faults.append(Fault(name, _("This field is required."), "required"))
    return plain, faults


def _read(organisation: Organisation, name: str, value: Any, country: str) -> Any:
    if name == "wanted_borders":
        return _borders(value)
    if not (text := one_line(value)):
        return ""
    if name == "eic":
        text = _unused_eic(organisation, text)
    elif name == "iban":
        text = _account(organisation, text)
    elif name == "acer_code":
        text = codes.read_acer_code(text)
    elif name == "country":
        text = people.read_country(text)
    elif name == "vat_number" and country.isalpha():
        text = codes.read_vat_number(text, country=country)
    elif name.endswith("phone"):
        text = codes.read_phone(text)
    return model_field(name).clean(text, organisation)


@scopes_disabled()
def _unused_eic(organisation: Organisation, text: str) -> str:
    eic = codes.read_eic(text)
    others = Organisation.objects.exclude(status=Organisation.Status.REFUSED)
    if others.filter(eic=eic).exclude(pk=organisation.pk or 0).exists():
        message = _("Another organisation has this EIC. If it is yours, contact the platform.")
        raise ValidationError(message, code="duplicate")
    return eic


def _account(organisation: Organisation, text: str) -> str:
    iban = codes.read_iban(text)
    if organisation.kind == Kind.NETWORK_USER and iban[:2] not in BANK_COUNTRIES:
        border_codes = queries.borders().values_list("code", flat=True)
        if not any(iban[:2] in code.split("-") for code in border_codes):
            message = _(
                "This account is in %s. The bank must be in the European Economic Area, "
                "Switzerland, the United Kingdom or a country on one of the platform's borders."
            )
            raise ValidationError(message % iban[:2])
    return iban


def _borders(typed: Collection[str]) -> list[str]:
    wanted = {as_code(code) for code in typed} - {""}
    known = queries.borders().filter(code__in=wanted).values_list("code", flat=True)
    if unknown := sorted(wanted - set(known)):
        raise ValidationError(_("The platform has no border %s.") % ", ".join(unknown[:5]))
    return sorted(wanted)


@scopes_disabled()
def save_details(organisation: Organisation, details: Mapping[str, Any]) -> None:
    """Save the given particulars in their plain form, or refuse with every fault.

    Needs a transaction, and an organisation that is new or locked.
    """
    if "eic" in details:
        eic = "".join(details["eic"].split()).upper()
        locks.acquire(locks.Space.NUMBERING, locks.id_of(f"eic:{eic}"))
    plain, faults = check(organisation, details)
    refuse_faults(faults)
    for name, value in plain.items():
        setattr(organisation, name, value)
    organisation.save()
