import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.support.states import every_state


@pytest.mark.parametrize(("scheme", "width"), [("light", 1280), ("dark", 360)])
def test_no_page_has_an_axe_violation_or_scrolls_sideways(open_page, site, scheme, width):
    page, faults = open_page(color_scheme=scheme, viewport={"width": width, "height": 800}), []
    for state in every_state(page, site):
        violations = Axe().run(page).response["violations"]
        faults += [(state, each["id"], each["nodes"][0]["html"]) for each in violations]
        if page.evaluate("document.documentElement.scrollWidth") > width:
            faults.append((state, "scrolls sideways"))
    assert faults == []
    assert "404" in open_page.faults.pop()  # the last state is meant to be one
