"""Takes a page through every state of the site, for the accessibility test and for screenshots."""

import requests

from tests.support.animations import blinking
from tests.support.book_states import opening_states, selling_states
from tests.support.browser import choose_files, choose_product, run
from tests.support.files import SAMPLE, photo, read_set, zipped
from tests.support.sponsor_file import choose_sponsor_file

ORDERS = b"""Order,Status,Company,Level,Quantity,Item Cost,Line Total,Image,Website
71,Completed,Kip,Gold,3,50,150,kip.png,https://kip.example/
72,Refunded,Moa,Silver,1,50,50,moa.png,https://moa.example/"""


def heavy_set():
    pictures = {"photo.png": photo(300, 219), "button.gif": blinking([400, 400], loop=0)}
    return b"1;photo.png;50;https://a.example/\n2;button.gif;5;https://b.example/", zipped(pictures)


def every_state(page, site):
    """Yields the name of each state while the page shows it."""
    prices, images = read_set(SAMPLE)
    page.goto(site.url)
    yield "empty"
    page.get_by_text("More settings").click()
    page.get_by_label("Size", exact=True).select_option("custom")
    yield "settings"
    choose_files(
        page,
        prices=prices.replace(b"kip.png", b"kipp.png").replace(b"\n3;", b"\n2;"),
        images=images,
    )
    page.get_by_role("button", name="Make my banner").click()
    page.wait_for_selector(".problems")
    yield "mend"
    page.get_by_role("button", name="Go on without those rows").click()
    page.wait_for_selector("#banner")
    page.get_by_label("Show outlines").check()
    yield "skipped"
    page.get_by_role("link", name="Delete this result").click()
    yield "delete"
    page.goto(site.url)
    yield "recent"

    choose_files(page, prices=ORDERS, images=images)
    page.get_by_role("button", name="Make my banner").click()
    page.wait_for_selector(".sheet")
    yield "question"
    run(page, "Make my banner")
    yield "refunded"
    page.goto(site.url)
    choose_files(page, images=images)
    page.get_by_role("button", name="Make my banner").click()
    page.wait_for_selector(".sheet")
    yield "no-list"
    page.goto(site.url)
    choose_files(page, images=zipped({"kip.png": photo(120, 60), "tui.eps": b"%!PS"}))
    page.get_by_role("button", name="Make my banner").click()
    page.wait_for_selector(".sheet")
    yield "unusable-file"
    for name, heading, cells in (
        ("which-dates", "price;Start date;Expiry date", "400;2027-01-04;2027-01-31"),
        ("which-period", "Price per month;from;until", "400;2027-01-04;2027-01-31"),
        ("which-amount", "price", "4.000"),
    ):
        page.goto(site.url)
        choose_files(page, prices=f"filename;{heading}\nkip.png;{cells}".encode(), images=images)
        choose_product(page, "A calendar")
        page.get_by_label("Number of banners").fill("4")
        page.get_by_label("First day").fill("2027-01-04")
        page.get_by_role("button", name="Make my banner").click()
        page.wait_for_selector(".sheet")
        yield name
    page.goto(site.url)

    page.get_by_role("button", name="Price zones and").click()
    page.get_by_role("button", name="Centre").click()
    page.get_by_label("Reserved area", exact=True).check()
    page.get_by_role("button", name="Add one").click()
    page.get_by_label("Left", exact=True).fill("0")
    page.get_by_label("Wide", exact=True).fill("90")
    yield "areas"
    page.get_by_label("Effort").select_option("0.2")
    run(page, "Try the sample")
    page.get_by_label("Show price zones").check()
    page.get_by_role("searchbox").fill("outbid")  # placed ads may fill the first page
    page.locator("#ad-table tbody tr:not(.left-out)").first.wait_for(state="detached")
    page.get_by_role("button", name="What would have won?").first.click()
    page.get_by_role("link", name="See how").wait_for()
    yield "zones"
    page.get_by_role("link", name="See how").click()
    yield "quote"
    page.goto(site.url)

    page.goto(site.wait(site.submit(heavy_set(), size="300x250", animate=True))["page_url"])
    yield "heavy"
    page.get_by_label("Use a lighter picture").check()
    for destination in ("newsletter", "README", "server"):
        page.get_by_role("radio", name=destination).check()
        yield destination.lower()
    page.goto(site.url)

    run(page, "Try a calendar")
    yield "calendar"
    yield from opening_states(page, site)
    yield from selling_states(page)
    page.goto(site.url)
    choose_sponsor_file(page)
    yield "wall-form"
    run(page, "Make my banner")
    yield "sponsor-file"
    page.goto(site.url)
    run(page, "Try a sponsor wall")
    yield "wall"
    page.get_by_text("More settings").click()
    page.get_by_label("Backdrop", exact=True).select_option("")
    run(page, "Run again")
    yield "see-through"
    choose_product(page, "A banner")
    page.get_by_label("Effort").select_option("0.2")
    run(page, "Run again")
    yield "too-large"

    finished = {
        "728x90": {},
        "160x600": {"size": "160x600", "gap": 2},
        "1000x1000": {"size": "1000x1000", "algorithm": "orthogonal"},
        "turns": {"slots": "all"},
        "days": {"slots": 45, "start": "2027-01-06", "period": "day", "times": 3},
        "nothing-fits": {"size": "30x20"},
        "failed": {"size": "234x60", "require": "1,2"},
    }
    for name, options in finished.items():
        page.goto(site.wait(site.submit(time_limit=0.2, **options))["page_url"])
        yield name

    running, queued = (site.submit(time_limit=30, size="970x250") for _ in range(2))
    try:
        page.goto(site.wait(running, ["running"])["page_url"])
        page.wait_for_selector("#status .figure")
        yield "running"
        page.goto(requests.get(queued).json()["page_url"])
        yield "queued"
        page.goto(f"{site.url}/api/docs")  # or the page would see its job go
    finally:
        for location in (queued, running):
            requests.delete(location)
    yield "api"
    page.goto(f"{site.url}/results/gone")
    yield "not-found"
