"""A pytest plugin that drives the portal's pages in the system's Chromium.

Set TIELINE_SCREENSHOTS to a folder to keep a picture of each `visitor.look(...)`.
"""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from portal.jobs import queue
from tests.races import in_thread
from tests.world import PASSWORD

NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
FLAGS = ["--disable-gpu", "--js-flags=--no-opt --no-maglev"]  # no page lives long enough to gain


def drain_queue():
    """In another thread: signing needs an event loop, and Playwright holds this one's."""
    in_thread(queue.drain).result()


class Visitor:
    """One person's browser. A script error or a blocked resource fails the test."""

    def __init__(self, browser, address):
        self.context = browser.new_context(
            base_url=address,
            viewport={"width": 1360, "height": 860},
            permissions=["clipboard-read", "clipboard-write"],
        )
        self.page = self.context.new_page()
        self.errors = []
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", self._console)

    def _console(self, message):
        refusal = "the server responded with a status of 4" in message.text
        if message.type == "error" and not refusal:
            self.errors.append(message.text)

    def sign_in(self, user):
        self.page.goto("/accounts/login/")
        self.page.get_by_label("Email").fill(user.email)
        self.page.get_by_label("Password").fill(PASSWORD)
        self.press("Sign In")
        expect(self.page.get_by_role("button", name="Sign out")).to_be_visible()

    def menu(self, label):
        menu = self.page.get_by_role("navigation", name="Main")
        link = menu.get_by_role("link", name=label, include_hidden=True).first
        self.page.wait_for_load_state()
        if not link.is_visible():
            link.locator("xpath=ancestor::details/summary").click()
        link.click()

    def follow(self, text):
        self.page.get_by_role("main").get_by_role("link", name=text).first.click()

    def press(self, label):
        self.page.get_by_role("main").get_by_role("button", name=label, exact=True).click()

    def fill(self, values):
        for label, value in values.items():
            field = self.page.get_by_role("main").get_by_label(label, exact=True)
            if field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(value)
            else:
                field.fill(value)

    def sees(self, text):
        expect(self.page.get_by_role("main")).to_contain_text(text)

    def look(self, name):
        if folder := os.environ.get("TIELINE_SCREENSHOTS"):
            self.page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)


@pytest.fixture(scope="module")
def chromium():
    path = os.environ.get("TIELINE_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    if not path:
        pytest.fail("The browser tests need Chromium: apt-get install chromium")
    expect.set_options(timeout=20_000)
    # Playwright runs an event loop in this thread, which Django would take for async code.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def visit(chromium, live_server, world, settings):
    """`visit(actor)` opens a browser signed in as the actor, and `visit()` one that is not."""
    settings.TIELINE_URL = live_server.url
    visitors = []

    def open_browser(actor=None):
        visitors.append(visitor := Visitor(chromium, live_server.url))
        if actor:
            visitor.sign_in(actor.user)
        return visitor

    yield open_browser
    for visitor in visitors:
        visitor.context.close()
    assert [error for visitor in visitors for error in visitor.errors] == []
