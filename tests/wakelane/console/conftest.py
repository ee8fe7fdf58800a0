import shutil

import pytest

from tests.browser import chromium, tab
from tests.conftest import lacking


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromium"):
        lacking("chromium is not on the PATH")
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser):
    with tab(browser) as opened:
        yield opened
