import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.support.states import every_state

_VIOLATIONS = """async () =>
    (await axe.run({ resultTypes: ["violations"], selectors: false })).violations"""
_WIDTH_WITH_LARGE_TEXT = """() => {
    const root = document.documentElement;
    root.style.fontSize = "200%";
    const width = root.scrollWidth;
    root.style.fontSize = "";
    return width;
}"""


@pytest.mark.timeout(600)  # it checks some sixty states twice
def test_no_page_has_an_axe_violation_or_scrolls_sideways(page, open_page, site):
    script, faults = Axe().axe_script, []
    for state in every_state(page, site):
        page.evaluate(script)
        for scheme, width in (("dark", 360), ("light", 1280)):
            page.emulate_media(color_scheme=scheme)
            page.set_viewport_size({"width": width, "height": 800})
            violations = page.evaluate(_VIOLATIONS)
            faults += [(state, scheme, each["id"], each["nodes"][0]["html"]) for each in violations]
            if page.evaluate("document.documentElement.scrollWidth") > width:
                faults.append((state, "scrolls sideways"))
            if width == 360 and page.evaluate(_WIDTH_WITH_LARGE_TEXT) > width:
                faults.append((state, "scrolls sideways with large text"))
    assert faults == []
    assert "404" in open_page.faults.pop()  # the last state is meant to be one
