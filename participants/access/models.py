from django.db import models
from django.utils.translation import gettext_lazy as _
from knox.models import AbstractAuthToken

from participants.organisations.models import Membership


class ApiToken(AbstractAuthToken):
    """Stored as a hash. It acts with its membership's current roles, and never with more."""

    name = models.CharField(_("Name"), max_length=100)
    # Empty for somebody who has signed up and not yet applied.
    membership = models.ForeignKey(Membership, models.CASCADE, null=True, related_name="+")

    @property
    def actor(self) -> Membership | None:
        return self.membership
