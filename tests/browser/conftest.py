import pytest

from tests.support.browser import chromium
from tests.support.publisher import publisher


@pytest.fixture(scope="package")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def open_page(browser, site):
    """Opens the form. Any console error, or request to another host, fails the test."""
    contexts, faults = [], []

    def open_page(url=site.url, **options):
        context = browser.new_context(permissions=["clipboard-read", "clipboard-write"], **options)
        contexts.append(context)
        page = context.new_page()
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: "//127.0.0.1:" in sent.url or faults.append(sent.url))
        page.goto(url)
        return page

    open_page.faults = faults
    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def page(open_page):
    return open_page()


@pytest.fixture
def blog():
    with publisher() as running:
        yield running


@pytest.fixture
def visitors(browser):
    """At pixel ratios 1 and 2. Each keeps its cache from one visit to the next."""
    contexts = [browser.new_context(device_scale_factor=ratio) for ratio in (1, 2)]
    yield [context.new_page() for context in contexts]
    for context in contexts:
        context.close()
