import shutil

import pytest
from playwright.sync_api import sync_playwright


# Playwright keeps an event loop running, which must end before other modules start theirs.
@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("pages are tested in Chromium, and there is no `chromium` on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)
