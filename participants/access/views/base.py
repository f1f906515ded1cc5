from typing import TYPE_CHECKING, Any

from portal.web.pages import FormPage

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class ConfirmPage(FormPage):
    """A form under the list of what sending it will do."""

    template_name = "participants/access/confirm.html"
    dangerous = True
    consequences: "list[StrOrPromise]"


class RolesPage(FormPage):
    def offered(self) -> list[str]:
        raise NotImplementedError

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "offered": self.offered()}
