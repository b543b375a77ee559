"""Areas drawn on the preview by mouse, touch and keyboard, and the bill that follows."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import choose_files, fetch, run, tab_to
from tests.support.files import png, zipped

FILES = {
    "prices": b"filename;price;name\na.png;30;Tavi\na.png;20;Ruo\nb.png;40;Kip",
    "images": zipped({"a.png": png(100, 100), "b.png": png(200, 100)}),
}


def open_on_a_background(page):
    """Returns what turns the banner's pixels into the screen's."""
    page.get_by_label("Size", exact=True).select_option("background")
    choose_files(page, **FILES, background=png(200, 100))
    page.get_by_role("button", name="Price zones and").click()

    def on_screen(x, y):
        page.locator(".canvas").scroll_into_view_if_needed()
        box = page.locator(".canvas").bounding_box()
        return box["x"] + x * box["width"] / 200, box["y"] + y * box["height"] / 100

    return on_screen


def test_a_zone_is_drawn_moved_and_resized_and_then_billed(page):
    on_screen, zones = open_on_a_background(page), page.locator("[name=zones]")
    for start, end, outcome in [
        ((60, 70), (20, 10), "20,10,40,60,1.5"),
        ((40, 40), (170, 30), "150,0,40,60,1.5"),
        ((190, 60), (230, 120), "150,0,50,100,1.5"),
    ]:
        page.mouse.move(*on_screen(*start))
        page.mouse.down()
        page.mouse.move(*on_screen(*end), steps=4)
        page.mouse.up()
        expect(zones).to_have_value(outcome)
    page.get_by_label("Factor").fill("3")
    run(page, "Make my banner")

    expect(page.locator("#revenue")).to_have_text("80")
    expect(page.locator("tr", has_text="Tavi").locator(".price, .factor, .billed")).to_have_text(
        ["30.00", "×2", "60.00"]
    )
    expect(page.locator(".zones text")).to_be_hidden()
    page.get_by_label("Show price zones").check()
    expect(page.locator(".zones text")).to_be_visible()
    expect(page.locator("#shape")).to_contain_text("200 × 100")
    expect(page.get_by_role("group", name="Price zone 1: 50 by 100 at 150, 0")).to_be_visible()

    page.get_by_role("button", name="What would have won?").click()
    expect(page.locator(".quote")).to_contain_text(
        "At 53.33 it would have got on, in place of Tavi and Ruo. The zones there make that 80.00."
    )
    page.get_by_role("link", name="See how").click()
    expect(page.locator(".sketch .quoted")).to_contain_text("Kip pays 80.00")


def test_a_finger_draws_a_reserved_area(open_page):
    page = open_page(has_touch=True, viewport={"width": 390, "height": 800})
    on_screen, device = open_on_a_background(page), page.context.new_cdp_session(page)
    page.get_by_label("Reserved area", exact=True).check()
    touches = [
        dict(zip("xy", on_screen(*point), strict=True)) for point in ((10, 20), (30, 50), (60, 80))
    ]
    for kind, touch in zip(("Start", "Move", "Move", "End"), [*touches, None], strict=True):
        device.send(
            "Input.dispatchTouchEvent",
            {"type": f"touch{kind}", "touchPoints": [touch] if touch else []},
        )
    expect(page.locator("[name=reserved]")).to_have_value("10,20,50,60")


def test_the_keyboard_alone_places_a_zone_and_typed_text_is_never_lost(page):
    open_on_a_background(page)
    zones = page.locator("[name=zones]")
    tab_to(page, "Top left")
    page.keyboard.press("Enter")
    tab_to(page, "Top edge")
    page.keyboard.press("Enter")
    expect(zones).to_have_value("0,0,200,35,1.5")
    for key in (
        "Shift+ArrowLeft",
        "Shift+ArrowLeft",
        "ArrowRight",
        "ArrowDown",
        "ArrowUp",
        "ArrowUp",
    ):
        page.keyboard.press(key)
    expect(zones).to_have_value("10,0,180,35,1.5")

    page.get_by_text("More settings").click()
    zones.fill("half;0,0,20,20,2;5,5,9,9,0.5")
    page.get_by_role("group", name="Price zone 2:").focus()
    page.keyboard.press("Delete")
    expect(zones).to_have_value("half;5,5,9,9,0.5")


def test_a_drag_snaps_to_the_edge_and_a_mistake_is_named_at_once(page):
    on_screen, zones = open_on_a_background(page), page.locator("[name=zones]")
    page.mouse.move(*on_screen(1, 1))
    page.mouse.down()
    page.mouse.move(*on_screen(150, 99), steps=4)
    page.mouse.up()
    expect(zones).to_have_value("0,0,150,100,1.5")
    page.get_by_label("Factor").fill("-2")
    expect(page.locator("#area-fault")).to_have_text("Price zone 1 needs a factor from 0 to 1000.")
    page.get_by_label("Factor").fill("2")
    page.get_by_label("Size", exact=True).select_option("728x90")
    expect(page.locator("#area-fault")).to_contain_text("reaches outside the banner")


def test_without_javascript_zones_are_typed_and_a_quote_has_its_own_page(open_page):
    page = open_page(java_script_enabled=False)
    page.get_by_label("Size", exact=True).select_option("background")
    choose_files(page, **FILES, background=png(200, 100))
    page.get_by_text("More settings").click()
    page.get_by_label("Price zones").fill("0,0,100,100,2")
    run(page, "Make my banner")
    assert fetch(page, "result.json").json()["revenue"] == "80"
    page.get_by_role("button", name="What would have won?").click()
    expect(page.locator("#answer")).to_contain_text("At 53.33")


def test_a_zone_that_is_typed_in_tab_order_is_the_one_that_is_billed(page):
    choose_files(page, prices=b"filename;price\na.png;30", images=zipped({"a.png": png(128, 90)}))
    page.get_by_role("button", name="Price zones and").click()
    page.get_by_role("button", name="Add one").click()
    page.get_by_label("Left", exact=True).focus()
    page.keyboard.press("Control+A")
    page.keyboard.type("6,0")
    page.get_by_role("button", name="Make my banner").click()
    expect(page.locator("#area-fault")).to_contain_text("needs whole pixels under “Left”")
    page.keyboard.press("Control+A")
    for text in ("600", "0", "128", "90", "1,5"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    expect(page.locator("#area-fault")).to_be_empty()
    run(page, "Make my banner")
    result = fetch(page, "result.json").json()
    assert (result["zones"], result["revenue"]) == ([[600, 0, 128, 90, "1.5"]], "45")


@pytest.mark.parametrize(("density", "size"), [("auto", (200, 100)), ("1", (400, 200))])
def test_the_preview_of_a_doubled_background_has_the_size_of_the_result(page, density, size):
    page.get_by_label("Size", exact=True).select_option("background")
    page.locator("[name=density]").select_option(density, force=True)
    choose_files(page, **FILES)
    background = {"name": "bg@2x.png", "mimeType": "image/png", "buffer": png(400, 200)}
    page.set_input_files("[name=background]", background)
    for button in ("Make my banner", "Run again"):
        expect(page.locator("#shape")).to_contain_text("{} × {} pixels".format(*size))
        run(page, button)
        expect(page.locator("h1")).to_have_text("Your {}×{} banner".format(*size))
