from django.utils.translation import gettext_lazy as _

from portal import verification
from portal.access import Permission
from portal.documents.operations import altered_documents
from portal.web import menu

menu.add(menu.ORGANISATION, _("Documents"), "documents", Permission.VIEW_DOCUMENTS, order=30)
verification.register("Documents", altered_documents)
