from playwright.sync_api import expect

from participants.access import certificates
from participants.access.models import ApiToken
from participants.organisations.operations import add_member
from portal.audit import chain
from tests.chromium import drain_queue
from tests.participants.access import support
from tests.world import PASSWORD

NEW = "new-bidder@tests.example"


def give_password(visitor, email):
    visitor.page.goto("/accounts/login/")
    visitor.fill({"Email": email, "Password": PASSWORD})
    visitor.press("Sign In")


def sign_in_with_code(visitor, user):
    support.add_app(user)
    give_password(visitor, user.email)
    visitor.fill({"Code": support.code()})
    visitor.press("Sign In")


def test_invitation_with_totp(world, visit, settings):
    trader = world.bidder("Alpine Trading")
    settings.TIELINE_REQUIRE_MFA = True
    admin, invited = visit(), visit()
    sign_in_with_code(admin, trader.user)
    admin.menu("Users")
    admin.follow("Invite a user")
    admin.fill({"Email": NEW})
    admin.page.get_by_label("Bidder").check()
    admin.look("access-invite")
    admin.press("Send invitation")
    admin.sees("Open invitations")
    admin.look("access-users")

    drain_queue()
    invited.page.goto(support.link_in_mail(NEW))
    invited.fill({"Password": PASSWORD, "Password (again)": PASSWORD})
    invited.look("access-join")
    invited.press("Accept")
    invited.sees("a password is not enough")
    invited.look("access-factors")
    invited.follow("Set up an app")
    invited.fill({"Authenticator code": "000000"})
    invited.press("Activate")
    invited.sees("Incorrect code")
    invited.look("access-totp")
    key = invited.page.locator("#totp-key").inner_text()
    invited.fill({"Authenticator code": support.code(key)})
    invited.press("Activate")
    expect(invited.page.locator("#recovery-codes p")).to_have_count(10)
    invited.look("access-recovery")
    invited.follow("I have saved them")
    invited.sees("Alpine Trading")

    invited.page.get_by_role("button", name="Sign out").click()
    give_password(invited, NEW)
    invited.fill({"Code": support.code(key, steps_ahead=1)})
    invited.look("access-code")
    invited.press("Sign In")
    invited.menu("API tokens")
    invited.fill({"Name": "Robot"})
    invited.press("Create token")
    invited.sees("Copy this token now")
    invited.look("access-tokens")

    admin.menu("Users")
    admin.page.get_by_role("row", name=NEW).get_by_role("link", name="Change").click()
    admin.sees("Robot")
    admin.look("access-user")
    admin.follow("Remove user")
    admin.look("access-remove")
    admin.press("Remove")
    admin.sees("is removed")
    invited.menu("API tokens")
    invited.sees("Sign In")


def test_a_passkey_signs_in_until_the_platform_blocks_it(world, visit, settings):
    trader = world.bidder("Alpine Trading")
    settings.TIELINE_REQUIRE_MFA = True
    user, admin = visit(), visit()
    device = user.context.new_cdp_session(user.page)
    device.send("WebAuthn.enable")
    abilities = dict.fromkeys(["hasResidentKey", "hasUserVerification", "isUserVerified"], True)
    options = {"protocol": "ctap2", "transport": "internal", **abilities}
    device.send("WebAuthn.addVirtualAuthenticator", {"options": options})
    give_password(user, trader.user.email)
    user.follow("Add a passkey")
    user.page.get_by_label("Passwordless").check()
    user.look("access-passkey")
    user.press("Add")
    user.follow("I have saved them")
    user.page.goto("/accounts/2fa/webauthn/")
    user.look("access-passkeys")
    user.page.get_by_role("button", name="Sign out").click()
    give_password(user, trader.user.email)
    user.sees("Second factor")
    user.press("Use a passkey")
    user.sees("Alpine Trading")
    user.page.get_by_role("button", name="Sign out").click()
    support.switch_certificates_on(settings)
    user.page.goto("/accounts/login/")
    user.look("access-sign-in")
    user.press("Use a passkey")
    user.sees("Alpine Trading")
    certificates.register(user=trader.user, presented=support.certificate())
    user.menu("My sign-in")
    user.follow("Certificates")
    user.sees("CN=Bidder")
    user.look("access-certificates")

    sign_in_with_code(admin, world.admin.user)
    admin.menu("People")
    admin.look("access-people")
    admin.follow(trader.user.email)
    admin.look("access-person")
    admin.follow("Block")
    admin.fill({"Reason": "Reported lost"})
    admin.look("access-block")
    admin.press("Block")
    admin.sees("The device is blocked")
    user.menu("API tokens")
    user.press("Use a passkey")
    user.sees("Incorrect code")
    chain.seal_entries()
    admin.menu("Audit log")
    admin.sees("user.sign_in_failed")
    admin.look("access-audit")
    admin.follow("Seals")
    admin.look("access-seals")
    admin.page.goto(f"/members/{trader.organisation.eic}/")
    admin.look("access-member")
    admin.follow("Appoint an administrator")
    admin.look("access-appoint")


def test_a_second_tab_learns_of_a_switch_and_keeps_what_was_typed(world, visit):
    first, second = world.bidder("First Trading"), world.bidder("Second Trading")
    add_member(organisation=second.organisation, user=first.user, roles=["bidder"])
    visitor = visit(first)
    visitor.menu("API tokens")
    visitor.fill({"Name": "Half typed"})
    old, visitor.page = visitor.page, visitor.context.new_page()
    visitor.page.goto("/")
    visitor.page.get_by_role("link", name="Switch organisation").click()
    visitor.look("access-switch")
    visitor.press("Switch to Second Trading")
    visitor.sees("You now act for Second Trading")
    visitor.page = old
    expect(old.get_by_role("dialog")).to_contain_text("This page is for First Trading")
    visitor.look("access-other-tab")
    old.get_by_role("button", name="Switch back").click()
    visitor.press("Create token")
    visitor.sees("Copy this token now")
    assert ApiToken.objects.get(name="Half typed").membership == first
