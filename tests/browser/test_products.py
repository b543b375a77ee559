from playwright.sync_api import expect

from tests.support.browser import choose_product, fetch, run

SHOWN = """controls => controls
    .filter((each) => each.name && each.checkVisibility())
    .map((each) => each.name)"""
ALWAYS = {"product", "prices", "images", "size"}
MAIN = {
    "A calendar": {"start", "period", "slots", "algorithm", "time_limit"},
    "Banners in turns": {"slots", "algorithm", "time_limit"},
    "A sponsor wall": {"sizing", "headings"},
    "A banner": {"algorithm", "time_limit"},
}
ONLY_FOR_SOME = {"time_zone", "times", "price_per", "animate", "zones", "keep"}
MORE = {
    "A calendar": {"time_zone", "times", "price_per", "zones", "keep"},
    "Banners in turns": {"times", "price_per", "zones", "keep"},
    "A sponsor wall": {"animate"},
    "A banner": {"animate", "zones", "keep"},
}


def test_each_product_shows_its_own_settings_and_the_left_out_ads_are_one_click_away(open_page):
    page = open_page(java_script_enabled=False)

    def shown_for(product):
        choose_product(page, product)
        return set(page.locator("#settings :is(input, select)").evaluate_all(SHOWN))

    assert {product: shown_for(product) - ALWAYS for product in MAIN} == MAIN
    page.get_by_text("More settings").click()
    assert {product: shown_for(product) & ONLY_FOR_SOME for product in MORE} == MORE

    run(page, "Try the sample")
    left_out = {str(ad["id"]) for ad in fetch(page, "result.json").json()["unplaced"]}
    page.get_by_role("link", name=f"See the {len(left_out)} left out").click()
    expect(page.locator("#ad-table")).to_be_in_viewport()
    rows = page.locator("#ad-table tbody tr").evaluate_all("all => all.map(r => r.dataset.ad)")
    assert rows
    assert set(rows) <= left_out
