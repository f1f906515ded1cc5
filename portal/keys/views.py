from typing import Any

from django.utils.translation import gettext_lazy as _

from portal.access import Audience
from portal.keys import queries
from portal.web.pages import Page


class Keys(Page):
    access = Audience.PUBLIC
    title = _("Check a receipt")
    lead = _("Prove, without relying on the portal, that your bids were registered and counted.")
    template_name = "portal/keys/keys.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(keys=queries.trusted_keys())
