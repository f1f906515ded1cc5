"""A company whose agreement was terminated concludes a new one (CH-IT Art. 51.4)."""

import pytest

from participants.changes.operations import confirm_change, notify_change
from participants.demo import company
from participants.organisations.eligibility import require_may_use_rights
from participants.registration import decisions, operations
from participants.registration.dossier import FILES
from participants.registration.models import WARRANTIES
from portal.errors import Invalid
from tests.participants.standing.test_measures import remedy, status, suspend, terminate
from tests.world import SCAN

OTHER_IBAN = company(9999, "Other", "LU", "desk@other.example")["iban"]


@pytest.fixture
def leaver(world):
    application, actor = world.application()
    countersign(world, application)
    suspend(world, actor, "sanctions")
    terminate(world, actor, "unqualified")
    return actor


def countersign(world, application):
    decisions.countersign(actor=world.admin, application=application, originals_checked=True)


def apply_again(world, actor, **changes):
    draft = operations.apply_again(actor=actor)
    choices = {"markets": [world.market.code], "warranties": list(WARRANTIES), **changes}
    operations.save_draft(actor=actor, application=draft, changes=choices)
    for name in FILES:
        operations.attach(actor=actor, application=draft, name=name, file=SCAN)
    return world.send(actor, draft)


def test_the_notices_under_the_old_agreement_do_not_touch_the_new_one(world, leaver):
    browser, warning = world.browser(leaver), "The participation agreement ends on"
    assert warning in browser.get("/").text
    countersign(world, apply_again(world, leaver))
    assert warning not in browser.get("/").text
    measure = suspend(world, leaver)
    assert status(leaver) == "suspended"
    require_may_use_rights(leaver.organisation)  # the old sanctions would forbid it
    remedy(world, measure)
    assert status(leaver) == "approved"


def test_applying_again_is_no_way_round_the_second_admin_for_a_bank_account(world, leaver):
    with pytest.raises(Invalid, match="Notify a new account"):
        apply_again(world, leaver, iban=OTHER_IBAN)


def test_countersigning_keeps_an_account_that_was_confirmed_meanwhile(world, leaver):
    application, organisation = apply_again(world, leaver), leaver.organisation
    change = notify_change(
        actor=world.admin, organisation=organisation, details={"iban": OTHER_IBAN}
    )
    confirm_change(actor=world.colleague(world.admin, "platform_admin"), change=change)
    countersign(world, application)
    organisation.refresh_from_db()
    assert organisation.iban == OTHER_IBAN
