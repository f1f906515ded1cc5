from django import forms
from django.utils.translation import gettext_lazy as _

from participants.organisations import details
from participants.organisations.models import Organisation
from portal.web.forms import plain_form


class DetailsForm(plain_form(Organisation, details.FIELDS)):  # type: ignore[misc]
    # Wider than the stored codes, which people type with spaces.
    eic = forms.CharField(
        label=_("EIC"), max_length=60, help_text=_("Your 16-character Energy Identification Code.")
    )
    vat_number = forms.CharField(label=_("VAT number"), max_length=60)
    iban = forms.CharField(
        label=_("IBAN"), max_length=60, help_text=_("The account that you pay from.")
    )
