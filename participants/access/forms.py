from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from participants.access.tokens import MAX_TOKEN_DAYS
from participants.organisations.roles import Role
from portal.web.forms import ReasonField, WholeNumberField

PURPOSES = {
    Role.PLATFORM_ADMIN: _("Runs the platform: members, auctions, collateral and settlement."),
    Role.OPERATOR_ADMIN: _("Offers capacity, validates network users and manages users."),
    Role.OPERATOR_CONTROLLER: _("Follows auctions and sets financial limits."),
    Role.USER_ADMIN: _("Bids, manages users and company details, and reads the audit log."),
    Role.BIDDER: _("Places binding bids and nominates."),
    Role.CONTROLLER: _("Sees bids, credit and invoices, and changes nothing."),
    Role.BILATERAL: _("Transfers capacity to and from other members."),
    Role.ANONYMOUS_MARKET: _("Trades capacity on the anonymous market."),
    Role.BUY_BACK: _("Offers capacity in buy-back auctions."),
    Role.SURRENDER: _("Surrenders capacity to its operator."),
}


class RolesForm(forms.Form):
    """With no roles to offer, it has no such field."""

    def __init__(self, *args: Any, offered: Sequence[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        label = '{} <span class="help">{}</span>'
        if offered:
            self.fields["roles"] = forms.MultipleChoiceField(
                label=_("Roles"),
                choices=[(r, format_html(label, r.label, PURPOSES[r])) for r in map(Role, offered)],
                widget=forms.CheckboxSelectMultiple,
                error_messages={"required": _("Choose at least one role.")},
            )


class TokenForm(RolesForm):
    name = forms.CharField(
        label=_("Name"), max_length=100, help_text=_("Which program will use it?")
    )
    days = WholeNumberField(
        label=_("Valid for (days)"), initial=90, min_value=1, max_value=MAX_TOKEN_DAYS
    )


class InvitationForm(RolesForm):
    email = forms.EmailField(label=_("Email"), help_text=_("One person's own address."))


class AppointmentForm(forms.Form):
    email = forms.EmailField(label=_("Email of the new administrator"))
    reason = ReasonField(help_text=_("Who asked, and how you checked. The company reads this."))


class PasswordForm(forms.Form):
    password = forms.CharField(
        label=_("Password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text=_("At least 12 characters."),
    )
    again = forms.CharField(
        label=_("Password (again)"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )

    def clean_again(self) -> str:
        again: str = self.cleaned_data["again"]
        if again != self.cleaned_data.get("password", again):
            raise forms.ValidationError(_("The two passwords differ."))
        return again


class ReasonForm(forms.Form):
    reason = ReasonField(help_text=_("The person and their organisations read this."))


class BlockForm(ReasonForm):
    keep_tokens = forms.BooleanField(
        label=_("Keep this person's API tokens"),
        required=False,
        help_text=_("Only if nobody else can have seen one or made one."),
    )
