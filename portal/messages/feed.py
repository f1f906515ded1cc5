"""The market messages as an Atom feed (RFC 4287). Each version of an outage is an entry."""

import re
from typing import Any

from django.conf import settings
from django.http import HttpResponse
from django.urls import reverse
from django.utils.feedgenerator import Atom1Feed
from django.utils.html import linebreaks
from django.utils.translation import gettext as _

from portal.access import Audience
from portal.errors import Invalid
from portal.messages import queries
from portal.messages.models import Kind
from portal.web.pages import Page

ENTRIES = 100
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Feed(Page):
    access = Audience.PUBLIC

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        kind, root = request.GET.get("kind", ""), settings.TIELINE_URL
        if kind and kind not in Kind.values:
            raise Invalid.at("kind", _("The kinds are %s.") % ", ".join(Kind.values))
        address = root + request.path + (f"?kind={kind}" if kind else "")
        feed = Atom1Feed(
            title=f"Tieline: {Kind(kind).label if kind else _('Market messages')}",
            link=root + reverse("market-messages"),
            description="",
            author_name="Tieline",
            feed_url=address,
            feed_guid=address,
        )
        messages = queries.messages().filter(kind__in=[kind] if kind else Kind.values)
        for message in messages[:ENTRIES]:
            feed.add_item(
                title=_NOT_IN_XML.sub(" ", message.title),
                link=root + message.get_absolute_url(),
                description=linebreaks(_NOT_IN_XML.sub(" ", message.body), autoescape=True),
                unique_id=f"{root}{request.path}#{message.pk}",
                pubdate=message.published_at,
                updateddate=message.published_at,
                categories=[message.kind],
            )
        return HttpResponse(feed.writeString("utf-8"), content_type=feed.content_type)
