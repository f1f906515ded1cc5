import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from portal.documents.models import Document
from portal.web.lists import DayFilter, SearchFilter


def archive() -> QuerySet[Document]:
    documents = Document.objects.defer("content").select_related("organisation")
    return documents.order_by("-created_at", "pk")


def by_key(key: str) -> Document | None:
    return archive().filter(key=key).first()


class DocumentFilters(django_filters.FilterSet):
    search = SearchFilter("title", "organisation__name")
    since = DayFilter("created_at", "date__gte", label=_("From"))
    until = DayFilter("created_at", "date__lte", label=_("To"))
