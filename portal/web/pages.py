"""The base of every page: plain pages, and pages whose form calls an operation."""

from collections.abc import Callable, Collection
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any, ClassVar

from django import forms
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils import translation
from django.views.generic import TemplateView
from django.views.generic.edit import FormMixin
from django_htmx.http import HttpResponseClientRefresh

from portal.access import Access, allows
from portal.errors import Refusal
from portal.languages import english, is_hungarian
from portal.web.errors import refusal_response
from portal.web.forms import show_refusal
from portal.web.request import PageRequest

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

FILE_PARAMETERS = ("export", "template", "journal")  # with one of these, a page sends a file


class Page(TemplateView):
    """Checks `access`. Templates read the view's attributes as `view.title` and so on."""

    access: ClassVar[Access]
    request: PageRequest
    title: "StrOrPromise" = ""
    lead: "StrOrPromise" = ""
    sends_file = False  # true if GET answers with a file, which is then in English

    @property
    def actor(self) -> Any:
        return self.request.actor

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponseBase:
        signed_in = request.user.is_authenticated
        if not allows(self.access, signed_in=signed_in, actor=request.actor):
            if signed_in:
                raise PermissionDenied
            if request.htmx:
                return HttpResponseClientRefresh()
            return redirect_to_login(request.get_full_path())
        try:
            self.load()
            with self._language_of_work():
                return super().dispatch(request, *args, **kwargs)
        except Refusal as refusal:
            return refusal_response(request, refusal.status, refusal.code, refusal.message)

    def _language_of_work(self) -> AbstractContextManager[None]:
        """Whatever changes something or makes a file runs in English, but for what it shows."""
        request = self.request
        is_file = self.sends_file or any(name in request.GET for name in FILE_PARAMETERS)
        if not is_hungarian() or (request.method in ("GET", "HEAD") and not is_file):
            return nullcontext()
        for name in ("get_form", "get_context_data"):
            if method := getattr(self, name, None):
                setattr(self, name, translation.override(translation.get_language())(method))
        return english()

    def load(self) -> None:
        """Fetch the page's subject, or raise `Http404`. Runs after the access check."""

    def done(self, message: "StrOrPromise", to: Any, *args: Any) -> HttpResponse:
        messages.success(self.request, message)
        return redirect(to, *args)


class FormPage(FormMixin, Page):
    """A form that calls an operation. A refusal shows at its fields, and nothing typed is lost."""

    template_name = "portal/web/form_page.html"
    form_class: Any = forms.Form
    submit_label: "StrOrPromise" = ""
    cancel_url: "StrOrPromise | Callable[[], str]" = ""
    dangerous = False
    fixed_fields: Collection[str] = ()  # shown, but not to be changed

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        for name in self.fixed_fields:
            form.fields[name].disabled = True
        return form

    def post(self, request: PageRequest, **kwargs: Any) -> HttpResponse:
        form = self.get_form()
        if form.is_valid():
            try:
                return self.perform(form.cleaned_data)
            except Refusal as refusal:
                show_refusal(form, refusal)
        return self.form_invalid(form)

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        raise NotImplementedError
