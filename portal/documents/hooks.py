from django.utils.translation import gettext_lazy as _

from portal import verification
from portal.access import Audience, Permission
from portal.documents.operations import altered_documents
from portal.web import menu

menu.add(menu.ORGANISATION, _("Documents"), "documents", Permission.VIEW_DOCUMENTS, order=30)
menu.add(
    menu.REFERENCE,
    _("Check a document"),
    "document-check",
    Audience.PUBLIC,
    order=95,
    when=lambda request: not (request.actor and request.actor.can(Permission.VIEW_DOCUMENTS)),
)
verification.register("Documents", altered_documents)
