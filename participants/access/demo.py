"""A second platform administrator, and a person who acts for two companies."""

from participants import demo as companies
from participants.access import invitations
from participants.organisations.operations import add_member
from participants.organisations.roles import Role
from portal.demo.dataset import Demo


def found(demo: Demo) -> None:
    user, password = companies.new_user("platform-admin-2@demo.example")
    second = add_member(
        organisation=demo.admin.organisation, user=user, roles=[Role.PLATFORM_ADMIN]
    )
    companies.list_account(demo, "platform_admin_2", second, password)


def today(demo: Demo) -> None:
    user, password = companies.new_user("group-controller@demo.example")
    parent = companies.admit(demo, 8102, "Twinbrook Energy", "LU")
    subsidiary = companies.admit(demo, 8103, "Twinbrook Italia", "IT")
    roles = [Role.USER_ADMIN]
    first = add_member(organisation=parent.organisation, user=user, roles=roles)
    add_member(organisation=subsidiary.organisation, user=user, roles=[Role.CONTROLLER])
    companies.list_account(demo, "two_organisations", first, password)
    invitations.invite(actor=first, email="new-trader@demo.example", roles=[Role.BIDDER])
