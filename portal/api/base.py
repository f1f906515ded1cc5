"""The base of every API view."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar

from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from rest_framework import exceptions, generics, mixins, serializers
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from portal import ratelimit
from portal.access import Access, acting_as, allows
from portal.api import idempotency
from portal.errors import Forbidden


class ApiView(generics.GenericAPIView[Any]):
    """Checks `access` for the method, and runs the handler in the caller's tenant scope."""

    access: ClassVar[Mapping[str, Access]]
    answer_is_secret = False  # true keeps the answer out of the idempotency store
    http_method_names = ["get", "head", "post", "put", "patch", "delete"]
    actor: Any

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        # A client that asks for a PDF must not be turned away by the JSON renderer.
        return super().perform_content_negotiation(request, force=True)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        method = request.method or ""
        access = self.access.get("GET" if method == "HEAD" else method)
        if access is None:
            raise exceptions.MethodNotAllowed(method)
        self.actor = getattr(request.auth or request, "actor", None)
        signed_in = request.user.is_authenticated
        if not allows(access, signed_in=signed_in, actor=self.actor):
            if not signed_in:
                raise exceptions.NotAuthenticated
            raise Forbidden(_("Your role does not allow this."))
        setattr(self, method.lower(), self._guarded(getattr(self, method.lower())))

    def _guarded(self, handler: Callable[..., Response]) -> Callable[..., HttpResponseBase]:
        def call(request: Request, *args: Any, **kwargs: Any) -> HttpResponseBase:
            # A browser's session was charged on its way in.
            charged = self.actor if request.auth else None
            with ratelimit.admitted(charged, request.method), acting_as(self.actor):
                if request.method in SAFE_METHODS or idempotency.HEADER not in request.headers:
                    return handler(request, *args, **kwargs)
                return idempotency.once(
                    request,
                    lambda: handler(request, *args, **kwargs),
                    tenant=self.actor and self.actor.organisation_id,
                    secret=self.answer_is_secret,
                )

        return call

    def read(self, serializer_class: type[serializers.Serializer[Any]], **options: Any) -> Any:
        """The request's body, parsed into types. Rules are the operation's to check."""
        serializer = serializer_class(
            data=self.request.data, context=self.get_serializer_context(), **options
        )
        serializer.is_valid(raise_exception=True)
        return serializer.validated_data

    def answer(self, instance: Any, status: int = 200) -> Response:
        return Response(self.get_serializer(instance).data, status)

    def answer_all(self, rows: Iterable[Any]) -> Response:
        """A list that is never paged, in the shape of one that is."""
        return self.answer({"results": rows, "next": None})


class ApiList(mixins.ListModelMixin, ApiView):
    def get(self, request: Request, **kwargs: Any) -> Response:
        return self.list(request)


class ApiDetail(ApiView):
    def get(self, request: Request, **kwargs: Any) -> Response:
        return self.answer(self.get_object())
