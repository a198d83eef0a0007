"""Debian's Chromium, on the running service."""

import shutil
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


def click(page, name):
    page.get_by_role("button", name=name, exact=True).or_(page.get_by_role("link", name=name, exact=True)).first.click()


def serious_faults(page):
    """What axe-core rates serious or critical on the page as it stands."""
    found = Axe().run(page).response["violations"]
    return [(v["id"], node["html"]) for v in found if v["impact"] in ("serious", "critical") for node in v["nodes"]]


@contextmanager
def logged_in(service):
    """Fails on any console error, and on any request for another address."""
    faults = []

    def block(route):
        faults.append(route.request.url)
        route.abort()

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS.split())
        page = browser.new_page(viewport={"width": 1280, "height": 860})
        page.set_default_timeout(60_000)
        page.route(lambda url: not url.startswith(service.url), block)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", faults.append)
        page.goto(service.url)
        page.get_by_label("Username").fill("admin")
        page.get_by_label("Password").fill(service.password)
        click(page, "Log in")
        page.get_by_text("Recent experiments").wait_for()
        yield page
        browser.close()
    assert faults == []
