"""The Publish card as a publisher uses it: one destination after another, and in a hurry."""

import io
import re
import secrets
import zipfile

from markdown_it import MarkdownIt
from playwright.sync_api import expect

from tests.browser.test_publishing_again import (
    COLOURS,
    assert_clicks_open_what_is_seen,
    sell,
)
from tests.support.browser import address_field, run


def downloads(page):
    """Presses each download of the chosen destination, and returns the files by name."""
    files = {}
    for button in page.locator(".downloads :is(a, button):visible").all():
        with page.expect_download() as started:
            button.click()
        files[started.value.suggested_filename] = started.value.path().read_bytes()
    return files


def copy(page, snippet):
    page.get_by_role("button", name=f"Copy {snippet}").click()
    expect(page.get_by_role("button", name=f"Copied {snippet}")).to_be_visible()
    return page.evaluate("navigator.clipboard.readText()")


def publish_everywhere(page, blog):
    """Hosts the files as each destination does, and returns the pages that visitors get."""
    page.get_by_role("radio", name="A website").check()
    addresses = [
        blog.upload_to_wordpress(f"wp-content/uploads/{name}", content)
        for name, content in downloads(page).items()
    ]
    address_field(page).fill(addresses[0])
    pages = {"website": copy(page, "responsive snippet")}

    page.get_by_role("radio", name="A newsletter").check()
    expect(address_field(page)).to_have_value("")
    [picture] = downloads(page).values()
    address_field(page).fill(blog.overwrite(f"mail/{secrets.token_hex(8)}.png", picture))
    pages["newsletter"] = copy(page, "newsletter HTML")

    page.get_by_role("radio", name="A README").check()
    [(name, picture)] = downloads(page).items()
    blog.overwrite(f"docs/{name}", picture)
    address_field(page).fill(f"docs/{name}")
    pages["readme"] = f"<meta charset=utf-8>{MarkdownIt().render(copy(page, 'Markdown'))}"

    page.get_by_role("radio", name="An ad server").check()
    [creative] = (zipfile.ZipFile(io.BytesIO(each)) for each in downloads(page).values())
    folder = f"served/{secrets.token_hex(8)}/"
    blog.overwrite(f"{folder}picture.png", creative.read("picture.png"))
    # The click opens this window and not another, so that the test can follow it.
    html = creative.read("index.html").decode().replace("window.open", "location.assign")
    pages["server"] = f'<base href="{folder}">{html}'

    # The later steps have left the earlier snippets as they were.
    assert page.input_value("#responsive") == pages["website"]
    assert page.input_value("#email") == pages["newsletter"]
    expect(page.locator(".remarks .over, .remarks .danger")).to_have_count(0)
    return pages


def test_two_results_are_right_at_all_four_destinations(site, page, blog, visitors):
    page.goto(sell(site, blog, COLOURS)["page_url"])
    first = publish_everywhere(page, blog)
    page.get_by_role("button", name="Exclude ad 1").click()
    page.wait_for_selector("[aria-label='Undo the choice for ad 1']")
    second = publish_everywhere(page, blog)
    for pages, leftmost in ((first, "red"), (second, "lime")):
        for destination, blog.page in pages.items():
            for ratio, visitor in enumerate(visitors, 1):
                visitor.goto(blog.url)
                source = visitor.locator("img").evaluate("image => image.currentSrc")
                assert ("@2x" in source) == (destination == "website" and ratio == 2)
                if destination == "readme":
                    visitor.get_by_text("127.0.0.1").first.click()
                    visitor.wait_for_url(f"**/go/{leftmost}")
                opened = assert_clicks_open_what_is_seen(
                    visitor, blog, via_svg=destination == "readme"
                )
                assert opened[0] == leftmost


def test_after_back_the_fields_and_the_snippets_agree(site, page, blog):
    page.goto(sell(site, blog, COLOURS)["page_url"])
    page.get_by_role("radio", name="A newsletter").check()
    address_field(page).fill("https://mail.example/1.png")
    copy(page, "newsletter HTML")
    page.get_by_role("link", name="API").click()
    page.go_back()
    expect(address_field(page)).to_have_value("https://mail.example/1.png")
    expect(page.locator("#email")).to_have_value(re.compile("https://mail.example/1.png"))


def test_a_second_browser_erases_nothing_and_gets_the_address_of_the_first(site, open_page, blog):
    link = sell(site, blog, COLOURS)["page_url"]
    first, second = open_page(link), open_page(link)
    address_field(first).fill("/img/top.png")
    copy(first, "responsive snippet")
    with second.expect_download():
        second.get_by_role("button", name="Invoice CSV").click()
    expect(address_field(second)).to_have_value("/img/top.png")
    assert "/img/top.png" in copy(second, "responsive snippet")


def test_offline_the_page_stays_and_copies_no_old_snippet(site, open_page, blog):
    page = open_page(sell(site, blog, COLOURS)["page_url"])
    page.context.set_offline(True)
    address_field(page).fill("/img/top.png")
    page.get_by_role("button", name="Copy responsive").click()
    expect(page.get_by_role("button", name="Not copied responsive")).to_be_visible()
    expect(page.locator("#publishing-error")).to_contain_text("does not answer")
    page.get_by_role("button", name="Invoice CSV").click()
    page.get_by_role("searchbox").fill("red")
    expect(page.locator(".pages")).to_contain_text("does not answer")
    page.context.set_offline(False)
    expect(page.locator("#responsive")).to_have_value(re.compile("/img/top.png"))
    expect(page.locator("#publishing-error")).to_be_empty()
    open_page.faults[:] = [each for each in open_page.faults if "DISCONNECTED" not in str(each)]


def test_a_new_run_keeps_the_link_settings(site, page, blog):
    page.goto(sell(site, blog, COLOURS)["page_url"])
    page.get_by_text("Link and invoice settings").click()
    page.get_by_label("Your site’s name in the links").fill("my-blog")
    run(page, "Run again")
    assert "utm_source=my-blog" in page.input_value("#responsive")
