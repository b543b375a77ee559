"""The Publish card: the question “Where will it go?”, with each answer's files and snippets."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from allocation.intake.lists.links import is_web_address
from allocation.models import Job, Status
from allocation.output import names
from allocation.output.bundle import holds_an_address, writers
from allocation.output.destinations.ad_server import creative_weight
from allocation.output.destinations.newsletter import clipping_warning
from allocation.output.destinations.publication import Destination, Publication
from allocation.output.destinations.readme import svg_weight
from allocation.web.guards.access import find_job
from allocation.web.results.listing import listing_of
from allocation.web.results.publish_choices import (
    HOSTING,
    PublishChoices,
    chosen_destination,
    may_be_folder,
)
from allocation.web.results.slot_strip import chosen_slot, strip_context

_DESTINATIONS: dict[Destination, str] = {
    "website": "A website",
    "newsletter": "A newsletter",
    "readme": "A README",
    "server": "An ad server",
}
# Each snippet's destination, and the number of ads past which it is offered as a download.
_SNIPPETS: dict[str, tuple[Destination, int]] = {
    "responsive.html": ("website", 5000),
    "imagemap.html": ("website", 5000),
    "email.html": ("newsletter", 500),
    "readme.md": ("readme", 500),
}
_MOST_LOGOS_SHOWN = 500
_STARTS_WITH_HOST = re.compile(r"www\.|[\w-]+(\.[\w-]+)*\.[a-z]{2,}/", re.IGNORECASE)
_FILE_NAME = re.compile(r"\w[\w@.-]*")


class Snippet(NamedTuple):
    """A piece of HTML or Markdown to paste."""

    id: str  # of its element on the page
    file: str
    is_shown: bool  # if not, it is too long, and is offered as a download
    code: str  # empty while it lacks an address or an option that it needs


class AddressField(NamedTuple):
    """The field that asks where the picture lies at one destination."""

    destination: Destination
    value: str
    placeholder: str
    error: str
    warning: str  # only about what is known to be wrong
    note: str
    wall: Snippet | None  # the flowing wall for this destination


class Download(NamedTuple):
    """A file that the card offers, with its size."""

    name: str
    bytes: int
    where: str  # the CSS classes that show it for its destinations

    @property
    def is_stored(self) -> bool:
        """Whether it is a stored picture. Any other file is written with the form's choices."""
        return bool(names.PICTURE.fullmatch(names.FINGERPRINT.sub("", self.name)))


@require_safe
def card(request: HttpRequest, token: str) -> HttpResponse:
    """Return the card as a fragment, from which the page's script keeps its snippets current."""
    job = find_job(token, status=Status.DONE)
    result = listing_of(job).result
    slot = chosen_slot(result, request.GET)
    context = {
        "job": job,
        "result": result,
        "strip": strip_context(result, slot) if slot else None,
        "publish": publish_card(request, job, slot),
    }
    return render(request, "parts/publish.html", context)


@require_POST
def save(request: HttpRequest, token: str) -> HttpResponse:
    """Store the card's choices, and go on to a download, to the fragment or back to the page."""
    job, form = find_job(token, status=Status.DONE), request.POST
    slot, to = chosen_slot(listing_of(job).result, form), chosen_destination(form)
    choices = PublishChoices.save(job, form.dict(), slot)
    name = form.get("download", "")
    needed = HOSTING if name.endswith(".zip") else (to,)
    refused = [each for each in needed if holds_an_address(name) and choices.problems(each, slot)]
    query = urlencode({"to": refused[0] if refused else to} | ({"slot": slot} if slot else {}))
    if "fragment" in form:
        return redirect(f"{reverse('publish-card', args=[token])}?{query}")
    if _FILE_NAME.fullmatch(name) and not refused:
        return redirect(f"{reverse('file', args=[token, name])}?{query}")
    return redirect(f"{job.get_absolute_url()}?{query}#publish")


def publish_card(request: HttpRequest, job: Job, slot: int | None) -> dict[str, Any]:
    """Return the card's template context for a job. A query overrules the stored choices."""
    choices = PublishChoices.of_job(job)
    choices.update(request.GET.dict(), slot)
    folder = f"{job.get_absolute_url()}/"
    return destinations_context(request) | steps_context(choices, slot, folder)


def destinations_context(request: HttpRequest) -> dict[str, Any]:
    """Return the template context of the card's question, with the answer that the query gives."""
    return {"destinations": _DESTINATIONS, "chosen": chosen_destination(request.GET)}


def steps_context(choices: PublishChoices, slot: int | None, folder: str) -> dict[str, Any]:
    """Return the template context of the card's steps. Its files' addresses start with `folder`."""
    first = choices.publication()
    banner, result, limit = replace(first, slot=slot), first.result, first.limit
    snippets = {each.id: each for each in _snippets(choices, first, slot)}
    full, light = _full_and_light(banner)
    downloads = full if light == full else [*_only_if("full", full), *_only_if("light", light)]
    return {
        "options": first.options,
        "typed": choices.typed_options,
        "shown": urlencode(_shown_values(choices, first, slot)),
        "error": next((problem.message for problem in choices.problems("server", slot)), ""),
        "addresses": [_address_field(choices, banner, to) for to in HOSTING],
        "files": {
            "webp": first.file_name(names.picture_name(None, names.WEBP)),
            "pictures": first.file_name("pictures.zip"),
            "everything": first.file_name("banner.zip"),
        },
        "mail_warning": clipping_warning(writers(first)[names.numbered("email.html", slot)]()),
        "folder": folder,
        "size": f"{result.width}×{result.height}",
        "public_url": choices.public_url,
        "downloads": downloads,
        "limit": limit,
        "stays_heavy": limit and result.pictures[banner.still] > limit.bytes and not banner.light,
        "has_lighter": light != full,
        "webp_bytes": result.pictures.get(names.picture_name(slot, names.WEBP)),
        "links": len(banner.links),
        "snippets": snippets,
    }


def _shown_values(choices: PublishChoices, first: Publication, slot: int | None) -> dict[str, Any]:
    """Return what the card's form sends if the user changes nothing."""
    options = first.options.model_dump(exclude={"image_url"})
    return {
        **{name: choices.typed_options.get(name, "") for name in options},
        **{name: int(value) for name, value in options.items() if isinstance(value, bool)},
        **{f"{to}_url": choices.address(to, slot) for to in HOSTING},
    }


def _can_work(choices: PublishChoices, banner: Publication, to: Destination) -> bool:
    """Whether a destination's snippets would work. A mail can load only a full address."""
    is_reachable = to != "newsletter" or is_web_address(banner.to(to).options.image_url)
    return is_reachable and not choices.problems(to, banner.slot)


def _snippets(choices: PublishChoices, first: Publication, slot: int | None) -> Iterator[Snippet]:
    """Yield the snippets of one slot, and a plan's script for all of them."""
    write, banner = writers(first), replace(first, slot=slot)
    links = len(banner.links)
    files = {
        names.numbered(name, slot): (to, links <= most) for name, (to, most) in _SNIPPETS.items()
    }
    if slot:
        files["rotating.html"] = "website", True
    for file, (to, is_shown) in files.items():
        code = write[file]().decode() if is_shown and _can_work(choices, banner, to) else ""
        id = names.unnumbered(file).partition(".")[0]
        yield Snippet(id, first.file_name(file), is_shown, code)


def _address_field(choices: PublishChoices, banner: Publication, to: Destination) -> AddressField:
    slot, wall = banner.slot, None
    problems, url = choices.problems(to, slot), choices.address(to, slot)
    if logos := banner.result.logos:
        is_shown = len(logos) <= _MOST_LOGOS_SHOWN
        is_written = is_shown and _can_work(choices, banner, to)
        code = writers(banner, to)["wall.html"]().decode() if is_written else ""
        id = "wall" if to == "website" else f"wall-{to}"
        wall = Snippet(id, banner.file_name("wall.html"), is_shown, code)
    placeholder = banner.options.image_url
    if placeholder == names.picture_name(None):
        folder = "" if to == "readme" else "https://your-site.example/"
        placeholder = folder + choices.file_name(to, slot)
    if error := next((each.message for each in problems if each.file == "image_url"), ""):
        return AddressField(to, url, placeholder, error, "", "", wall)
    warning, note = _warning(choices, banner, to), _note(choices, banner, to)
    return AddressField(to, url, placeholder, "", warning, "" if warning else note, wall)


def _warning(choices: PublishChoices, banner: Publication, to: Destination) -> str:
    """Say what is known to be wrong with the address that was typed, if anything."""
    url = choices.address(to, banner.slot)
    if choices.is_of_another_picture(to, banner.slot):
        return (
            "You gave this address for an earlier picture, over which clicks would go to the wrong "
            "advertisers. Upload the download above, and give its address."
        )
    if _STARTS_WITH_HOST.match(url):
        return "Start it with https://, or browsers take it for a folder of your page."
    if url and to == "newsletter" and not is_web_address(url):
        return "A mail cannot load this. Start the address with https://."
    return ""


def _note(choices: PublishChoices, banner: Publication, to: Destination) -> str:
    """Say how the snippet uses the address, if that is not plain to see."""
    addresses = banner.to(to).addresses
    if choices.is_guessed(to, banner.slot):
        return (
            "This is your last picture’s folder, with the new name. Change it if you use another."
        )
    if not (url := choices.address(to, banner.slot)):
        return ""
    if may_be_folder(addresses.image_url):
        return "This is taken for the picture itself. If it is a folder, end it with a slash."
    typed, wanted = names.split_address(url)[1], choices.file_name(to, banner.slot)
    is_for_one_slot = banner.slot and to != "website"
    if addresses.is_stale or (
        is_for_one_slot and names.FINGERPRINT.search(typed) and typed != wanted
    ):
        return f"That is another picture’s name. The snippet asks for {wanted} in that folder."
    if to == "website" and banner.slot and not addresses.has_our_name:
        return "The snippet expects all pictures under this name, with their numbers after it."
    if to == "website" and not addresses.has_siblings and _extras(banner):
        return "That is not the download’s name, so the snippet uses this one picture only."
    return ""


def _full_and_light(banner: Publication) -> Iterator[list[Download]]:
    """Yield the list of downloads twice: with the option `lighter` off, and then with it on."""
    for lighter in (False, True):
        options = banner.options.model_copy(update={"lighter": lighter})
        downloads = _downloads(replace(banner, options=options))
        yield [each._replace(name=banner.file_name(each.name)) for each in downloads]


def _downloads(banner: Publication) -> list[Download]:
    """Return the banner's files for all destinations, under their plain names."""
    weights = banner.result.pictures
    return [
        Download(banner.shown, weights[banner.shown], "to-website to-newsletter"),
        *(Download(name, weights[name], "to-website") for name in _extras(banner)),
        Download(names.picture_name(banner.slot, ".svg"), svg_weight(banner), "to-readme"),
        Download(names.numbered("html5.zip", banner.slot), creative_weight(banner), "to-server"),
    ]


def _extras(banner: Publication) -> list[str]:
    """Return the names of the sharper and the animated pictures that a website can use."""
    endings = [names.DOUBLED]
    if banner.result.moves:
        endings += [names.ANIMATED, names.ANIMATED_DOUBLED]
    return list(filter(None, map(banner.extra, endings)))


def _only_if(choice: str, downloads: list[Download]) -> list[Download]:
    """Add the CSS class that shows these downloads only for this choice, full or light."""
    return [each._replace(where=f"{each.where} if-{choice}") for each in downloads]
