"""A company's name, address and codes, checked."""

from collections.abc import Callable, Mapping
from functools import partial

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.organisations.models import Organisation
from portal import codes, locks
from portal.errors import Fault, refuse_faults
from portal.validation import model_faults, one_line

FIELDS = ("name", "street", "postcode", "city", "country", "email", "eic", "vat_number", "iban")
CODES = ("eic", "vat_number", "iban")


@scopes_disabled()
def save_details(organisation: Organisation, details: Mapping[str, str]) -> None:
    """Save the details in their plain form, or refuse with every fault. Needs a transaction."""
    for name in FIELDS:
        setattr(organisation, name, one_line(details.get(name, "")))
    organisation.country = organisation.country.upper()
    faults = model_faults(organisation, exclude=CODES)
    readers: dict[str, Callable[[str], str]] = {"eic": codes.read_eic, "iban": codes.read_iban}
    if not any(fault.field == "country" for fault in faults):
        readers["vat_number"] = partial(codes.read_vat_number, country=organisation.country)
    for name, read in readers.items():
        try:
            plain = read(getattr(organisation, name))
            Organisation._meta.get_field(name).clean(plain, organisation)  # type: ignore[union-attr]
            setattr(organisation, name, plain)
        except ValidationError as error:
            faults.append(Fault(name, error.messages[0]))
    locks.acquire(locks.Space.NUMBERING, locks.id_of(f"eic:{organisation.eic}"))
    others = Organisation.objects.exclude(status=Organisation.Status.REFUSED)
    if others.filter(eic=organisation.eic).exclude(pk=organisation.pk or 0).exists():
        message = _("Another organisation has this EIC. If it is yours, contact the platform.")
        faults.append(Fault("eic", message, "duplicate"))
    refuse_faults(faults)
    organisation.save()
