"""Takes a page through the states of a book, for the accessibility test and for screenshots."""


def follow(page, link):
    page.get_by_role("link", name=link, exact=True).first.click()
    page.wait_for_load_state()


def press(page, button):
    with page.expect_navigation():
        page.get_by_role("button", name=button, exact=True).first.click()


def opening_states(page, site):
    """Yields the name of each state while the page shows it. It starts on a calendar's result."""
    result = page.url
    follow(page, "Go on selling")
    yield "open-book"
    page.get_by_label("Name of the book").fill("Home page")
    press(page, "Open the book")
    page.goto(result)
    yield "result-with-book"
    page.goto(site.url)
    yield "your-books"

    follow(page, "Start an empty book")
    yield "new-book"
    page.get_by_label("Banners in turns").check()
    page.get_by_text("More settings").click()
    page.get_by_label("Price zones").fill("0,0,200")
    press(page, "Open the book")
    yield "new-book-errors"
    page.get_by_label("Name of the book").fill("Newsletter")
    page.get_by_label("Price zones").fill("0,0,200,90,1.5")
    press(page, "Open the book")
    follow(page, "Settings")
    follow(page, "Delete this book")
    yield "delete-book"

    page.goto(site.url)
    follow(page, "Home page")
    follow(page, "Settings")
    for cell, text in {"Name": "Gold", "Size": "wide", "Price": "400"}.items():
        page.get_by_label(f"{cell} of tier 1").fill(text)
    page.get_by_label("Size of tier 2").fill("88x31")
    press(page, "Save")
    yield "book-settings-errors"
    page.get_by_label("Size of tier 1").fill("120x60")
    press(page, "Save")
    yield "book-settings"
