"""Where companies differ from the register (CH-IT Art. 8.1(g), (m); RBP 5.2.iv)."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from participants.ceremp.models import RegisterEntry, RegisterImport
from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from portal.web.lists import SearchFilter

NAME_DIFFERS = "name_differs"


@dataclass(frozen=True)
class Mismatch:
    organisation: Organisation
    code: str
    message: str

    @property
    def is_serious(self) -> bool:
        """A name may be spelt in several ways, and a code in one only."""
        return self.code != NAME_DIFFERS


def latest_import() -> RegisterImport | None:
    return RegisterImport.objects.order_by("pk").last()


def entries() -> QuerySet[RegisterEntry]:
    return RegisterEntry.objects.order_by("acer_code", "pk")


def companies() -> QuerySet[Organisation]:
    """Members and applicants that should be in the register. An operator need not be."""
    gone = [Organisation.Status.REFUSED, Organisation.Status.TERMINATED]
    present = Organisation.objects.exclude(status__in=gone).exclude(eic="")
    return present.filter(Q(kind=Kind.NETWORK_USER) | ~Q(acer_code="")).order_by("name", "pk")


def mismatches(organisations: Sequence[Organisation]) -> list[Mismatch]:
    """None while no register is imported. The organisations need not be saved."""
    if not latest_import():
        return []
    listed: defaultdict[str, list[RegisterEntry]] = defaultdict(list)
    by_code = Q(acer_code__in=[organisation.acer_code for organisation in organisations])
    by_eic = Q(eic__in=[organisation.eic for organisation in organisations if organisation.eic])
    for entry in entries().filter(by_code | by_eic):
        for key in filter(None, (entry.acer_code, entry.eic)):
            listed[key].append(entry)
    return [
        Mismatch(company, code, message)
        for company in organisations
        if company.acer_code or company.kind == Kind.NETWORK_USER
        for code, message in _compare(company, listed[company.acer_code], listed[company.eic])
    ]


def _compare(
    company: Organisation, own: list[RegisterEntry], with_eic: list[RegisterEntry]
) -> Iterator[tuple[str, str]]:
    if not company.acer_code:
        yield "no_acer_code", _("The company has stated no ACER code.")
    elif not own:
        yield "not_listed", _("The register has no ACER code %s.") % company.acer_code
    else:
        eics = [entry.eic for entry in own if entry.eic]
        if company.eic not in eics:
            message = _("The register does not list this EIC for the ACER code. It lists: %s.")
            yield "eic_differs", message % (", ".join(eics) or _("none"))
        if _letters(company.name) not in {_letters(entry.name) for entry in own}:
            yield NAME_DIFFERS, _("The register gives the name as “%s”.") % own[0].name
    if others := [entry for entry in with_eic if entry.acer_code != company.acer_code]:
        names = ", ".join(f"{entry.name} ({entry.acer_code})" for entry in others[:3])
        yield "eic_not_unique", _("The register lists this EIC for %s.") % names


def _letters(name: str) -> str:
    """So that case, accents and punctuation make no difference."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))


class EntryFilters(django_filters.FilterSet):
    search = SearchFilter("name", "acer_code", "eic")
