import pytest
from playwright.sync_api import expect

from tests.support.browser import choose_files, fetch, run
from tests.support.files import SAMPLE


def test_the_second_sample_is_a_sharp_wall_and_hides_what_does_not_apply(page):
    run(page, "Try a sponsor wall")
    expect(page.locator(".lead")).to_have_text("A wall of 25 logos, sized by price.")
    assert "@2x.png 2x" in page.input_value("#responsive")
    assert fetch(page, "banner@2x.png").ok
    page.get_by_text("More settings").click()
    for name in ("Effort", "Algorithm", "Required ads"):
        expect(page.get_by_label(name, exact=True)).to_be_hidden()
    expect(page.get_by_label("Gap between ads")).to_be_visible()


@pytest.mark.parametrize("javascript", [True, False])
def test_logos_that_are_too_large_lead_to_a_wall_by_buttons(open_page, javascript):
    page = open_page(java_script_enabled=javascript)
    files = {"prices": "sponsors.csv", "images": "sponsors.zip"}
    choose_files(page, **{role: (SAMPLE / name).read_bytes() for role, name in files.items()})
    page.get_by_label("Effort").select_option("0.2")
    run(page, "Make my banner")
    expect(page.locator(".lead").first).not_to_contain_text("earn")
    warning = page.get_by_role("region", name="Some ads are too large")
    assert warning.bounding_box()["y"] < page.locator("#revenue").bounding_box()["y"]

    run(page, "Show all, sized by price")
    run(page, page.get_by_role("button", name="Make it 728×").inner_text())
    expect(page.locator(".on-page").first).to_contain_text("voltano")
    run(page, "Use a dark backdrop")
    result = fetch(page, "result.json").json()
    assert (len(result["placements"]), result["notices"], result["density"]) == (25, [], 2)
