from typing import Any

from django.utils.translation import gettext_lazy as _

from participants.help import queries
from portal.access import Audience
from portal.web.pages import Page


class Help(Page):
    access = Audience.PUBLIC
    title = _("Help")
    lead = _("A summary. Where it differs from a market's rules, the rules hold.")
    template_name = "participants/help/help.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**queries.facts())
