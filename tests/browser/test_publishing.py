"""Snippets, copied from the result page and pasted into a page of another site."""

import io
import re
import zipfile

import pytest
import requests
from markdown_it import MarkdownIt
from playwright.sync_api import expect

from tests.support.animations import COLOURS, blinking
from tests.support.browser import address_field, choose_files, fetch, run
from tests.support.files import assert_banner_is_right, read_set, zipped

HOME = "https://publisher.example/"
PICTURE = f"{HOME}img/top.png"
THEME = "<!DOCTYPE html><style>body{margin:0} img{max-width:100%} a:focus{outline:0}</style>"
TAG = "?utm_source=my-blog"
# Of what the snippet uses, what WordPress 6.6 lets an author post.
KEPT_STYLES = "position|left|top|width|height|max-width|line-height|vertical-align|margin"


@pytest.fixture
def job(site):
    return site.wait(site.submit(algorithm="orthogonal"))


@pytest.fixture
def visit(browser):
    """Opens a visitor's page. `files` are by the end of their address; any other one is blank."""
    contexts = []

    def visit(files, address=HOME, **options):
        def answer(route):
            url = route.request.url
            name = next(
                (name for name in files if name and url.partition("?")[0].endswith(name)), None
            )
            body = files[name] if name else files[""] if url == HOME else ""
            route.fulfill(body=body, content_type="image/svg+xml" if ".svg" in url else "text/html")

        contexts.append(browser.new_context(**options))
        contexts[-1].route("**", answer)
        page = contexts[-1].new_page()
        page.goto(address)
        return page

    yield visit
    for context in contexts:
        context.close()


def copied(page, job, destination, snippet, address=PICTURE):
    page.goto(job["page_url"])
    page.get_by_label(destination).check()
    address_field(page).fill(address)
    page.locator("details", has_text="Link and invoice").evaluate("details => details.open = true")
    page.get_by_label("Your site’s name in the links").fill("my-blog")
    if snippet == "imagemap":
        page.get_by_text("The classic imagemap").click()
    page.get_by_role("button", name=f"Copy {snippet}").click()
    expect(page.get_by_role("button", name=f"Copied {snippet}")).to_be_visible()
    return page.evaluate("navigator.clipboard.readText()")


def assert_clicks_land(page, job, scale=1, tag=TAG):
    """Near one corner of each ad and the opposite corner of the next."""
    address = page.url
    for index, ad in enumerate(job["result"]["placements"]):
        x, y = (
            (ad["x"] + 4, ad["y"] + 4)
            if index % 2
            else (ad["x"] + ad["width"] - 4, ad["y"] + ad["height"] - 4)
        )
        page.mouse.click(x * scale, y * scale)
        page.wait_for_url(ad["url"] + tag)
        page.goto(address)


def through_wordpress(snippet):
    """Its filter for authors, and its classic editor, which turns line breaks into <br />."""

    def kept(style):
        rules = [rule for rule in style[1].split(";") if re.match(f"({KEPT_STYLES}):", rule)]
        return f'style="{";".join(rules)}"'

    filtered = re.sub(r'</?(picture|source)[^>]*>| srcset="[^"]*"', "", snippet)
    return re.sub('style="([^"]*)"', kept, filtered).strip().replace("\n", "<br />\n")


@pytest.mark.parametrize(
    ("destination", "snippet", "width", "editor"),
    [
        ("A website", "imagemap", 728, str),
        ("A website", "responsive snippet", 728, str),
        ("A website", "responsive snippet", 320, str),
        ("A website", "responsive snippet", 364, through_wordpress),
        ("A newsletter", "newsletter HTML", 728, str),
    ],
)
def test_a_click_on_a_pasted_ad_opens_its_link(
    page, visit, job, destination, snippet, width, editor
):
    pasted = editor(copied(page, job, destination, snippet))
    files = {"": THEME + pasted, PICTURE: fetch(page, "banner.png").body()}
    blog = visit(files, viewport={"width": width, "height": 400})
    assert_clicks_land(blog, job, width / 728)
    if destination == "A newsletter":
        ad = job["result"]["placements"][0]
        blog.get_by_text(ad["alt"]).click()
        blog.wait_for_url(ad["url"] + TAG)


@pytest.mark.parametrize("reformatted", [False, True])
def test_links_stay_on_their_ads_in_wordpress(visit, job, reformatted):
    snippet = requests.get(f"{job['page_url']}/responsive.html").text
    post = through_wordpress(snippet.replace("</a>", "</a>\n") if reformatted else snippet)
    files = {
        "": f"{THEME}<body style='font:20px/1.8 serif'>{post}",
        "banner.png": requests.get(job["banner_url"]).content,
    }
    for width in (728, 320):
        blog = visit(files, viewport={"width": width, "height": 400})
        for ad in job["result"]["placements"]:
            box = blog.locator(f'a[href="{ad["url"]}"]').bounding_box()
            assert box == pytest.approx({side: ad[side] * width / 728 for side in box}, abs=0.1)


def test_an_ad_has_a_name_on_hover_and_a_focus_that_a_theme_cannot_hide(visit, job):
    blog = visit({"": THEME + requests.get(f"{job['page_url']}/responsive.html").text})
    link, before = blog.get_by_role("link").first, blog.screenshot()
    expect(link).to_have_attribute("title", job["result"]["placements"][0]["alt"])
    blog.keyboard.press("Tab")
    assert blog.screenshot() != before


def test_a_readme_shows_the_svg_and_both_lead_to_the_sponsors(page, visit, job):
    pasted = MarkdownIt().render(copied(page, job, "A README", "Markdown", f"{HOME}img/top.svg"))
    with page.expect_download() as download:
        page.get_by_role("button", name=".svg").click()
    readme = visit(
        {"": f"<meta charset=utf-8>{pasted}", "top.svg": download.value.path().read_bytes()}
    )
    still = visit({"": "<p><img src=banner.png>", "banner.png": fetch(page, "banner.png").body()})
    assert readme.locator("img").screenshot() == still.locator("img").screenshot()
    ad = job["result"]["placements"][0]
    readme.get_by_text(ad["alt"]).click()
    readme.wait_for_url(ad["url"] + TAG)
    readme.go_back()
    readme.locator("img").click()
    readme.wait_for_url("**/top.svg?v=*")
    assert_clicks_land(readme, job)


def test_a_creative_opens_what_the_server_puts_in_its_click_tags(open_page, visit, job):
    page = open_page(job["page_url"], java_script_enabled=False)
    page.get_by_label("An ad server").check()
    expect(page.locator(".steps > li:visible")).to_have_count(3)
    expect(page.locator(".downloads li:visible")).to_contain_text("within the IAB’s 150 KB")
    with page.expect_download() as download:
        page.get_by_role("button", name="html5").click()
    creative = zipfile.ZipFile(io.BytesIO(download.value.path().read_bytes()))
    served = re.sub(
        r'(var clickTag\d* = ")https://',
        r"\1https://count.example/",
        creative.read("index.html").decode(),
    )
    frame = visit({"": served, "picture.png": creative.read("picture.png")})
    for ad in job["result"]["placements"]:
        with frame.expect_popup() as popup:
            frame.mouse.click(ad["x"] + 4, ad["y"] + 4)
        popup.value.wait_for_url(ad["url"].replace("//", "//count.example/"))
        popup.value.close()


@pytest.mark.parametrize("javascript", [True, False])
def test_another_slot_keeps_the_publishing_choices(open_page, site, javascript):
    plan = site.wait(site.submit(algorithm="grasp", slots=2))
    page = open_page(plan["page_url"], java_script_enabled=javascript)
    page.get_by_label("A newsletter").check()
    download = f"{HOME}img/banner-ver{plan['result']['fingerprint']}"
    address_field(page).fill(f"{download}-1.png")
    if not javascript:
        page.get_by_role("button", name="Update", exact=True).click()
    page.get_by_role("link", name="Banner 2").click()
    expect(page.get_by_label("Paste this into an HTML block")).to_have_value(
        re.compile(f"{download}-2.png")
    )
    expect(page.get_by_label("A newsletter")).to_be_checked()


def test_only_a_visitor_who_allows_motion_loads_the_animation(page, visit):
    choose_files(
        page,
        prices=b"1;a.gif;5;https://a.example/",
        images=zipped({"a.gif": blinking([90, 90], loop=0)}),
    )
    run(page, "Make my banner")
    run(page, "Let them move")
    files = {name: fetch(page, name).body() for name in ("banner.png", "banner-animated.webp")}
    snippet = fetch(page, "responsive.html").text()
    for pasted, motion, shown in [
        (snippet, "no-preference", "banner-animated.webp"),
        (snippet, "reduce", "banner.png"),
        (through_wordpress(snippet), "no-preference", "banner.png"),
    ]:
        blog = visit(files | {"": THEME + pasted}, reduced_motion=motion)
        loaded = blog.locator("img").evaluate(
            "image => [image.currentSrc.split('?')[0], image.naturalWidth]"
        )
        assert (loaded, blog.locator("div").bounding_box()["height"]) == ([HOME + shown, 728], 90)


def test_chromium_plays_the_animation_as_each_ad_would(open_page, site):
    files = b"1;a.gif;5;https://a.example/", zipped({"a.gif": blinking([2000, 2000, 2000])})
    job = site.wait(site.submit(files, size="101x41", animate=True))
    frames = open_page(job["page_url"]).evaluate(
        """async (address) => {
            const data = await (await fetch(address)).arrayBuffer();
            const decoder = new ImageDecoder({ data, type: "image/webp" });
            await decoder.tracks.ready;
            const track = decoder.tracks.selectedTrack, frames = [];
            const canvas = new OffscreenCanvas(101, 41).getContext("2d");
            for (let frameIndex = 0; frameIndex < track.frameCount; frameIndex++) {
                const { image } = await decoder.decode({ frameIndex });
                canvas.drawImage(image, 0, 0);
                const [red, green, blue] = canvas.getImageData(50, 20, 1, 1).data;
                frames.push([image.duration / 1000, red, green, blue]);
            }
            return [track.repetitionCount, frames];
        }""",
        f"{job['page_url']}/banner-animated.webp",
    )
    red, green, blue, _ = COLOURS
    assert frames == [0, [[2000, *red], [2000, *green], [980, *blue], [20, *red]]]


def test_the_million_dollar_homepage_comes_out_right(page, homepage):
    prices, images = read_set(homepage)
    choose_files(page, prices=prices, images=images)
    page.get_by_label("Size", exact=True).select_option("1000x1000")
    run(page, "Make my banner")
    result, imagemap = fetch(page, "result.json").json(), page.input_value("#imagemap")
    assert_banner_is_right(prices, images, result, fetch(page, "banner.png").body(), imagemap)
    links = page.eval_on_selector_all("#banner a", "links => links.map(link => link.href.baseVal)")
    assert links == [ad["url"] for ad in result["placements"]]
    assert len(links) > 3000
