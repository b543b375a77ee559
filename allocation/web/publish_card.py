"""The result page's question “Where will it go?”, with each answer's files and snippets."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from django.http import HttpRequest

from allocation.intake import Finding
from allocation.models import Job
from allocation.options import Publishing
from allocation.output import names
from allocation.output.bundle import writers
from allocation.output.destinations.ad_server import creative_weight
from allocation.output.destinations.newsletter import clipping_warning
from allocation.output.destinations.publication import Publication
from allocation.output.destinations.readme import svg_weight
from allocation.web.downloads import publication_of

_DESTINATIONS = {
    "website": "A website",
    "newsletter": "A newsletter",
    "readme": "A README",
    "server": "An ad server",
}
# With more ads than this, a snippet is offered as a download.
_SNIPPETS = {"responsive.html": 5000, "imagemap.html": 5000, "email.html": 500, "readme.md": 500}
_MOST_LOGOS_SHOWN = 500


class Download(NamedTuple):
    """A file that the card offers, with its size."""

    name: str
    bytes: int
    where: str  # the CSS classes that show it for its destinations

    @property
    def is_stored(self) -> bool:
        """Whether it is a stored picture. Any other file is written with the form's choices."""
        return bool(names.PICTURE.fullmatch(names.FINGERPRINT.sub("", self.name)))


def publish_card(request: HttpRequest, job: Job, slot: int | None) -> dict[str, Any]:
    """Return the card's template context for one slot, with the query's publishing choices."""
    typed = job.options | request.GET.dict()
    options, problems = Publishing.read_what_is_good(typed)
    first = publication_of(job, options, has_fingerprinted_names=True)
    banner, result, write = replace(first, slot=slot), first.result, writers(first)
    files = {name: names.numbered(name, slot) for name in _SNIPPETS}
    shown = {name for name, most in _SNIPPETS.items() if len(banner.links) <= most}
    if slot:
        files, shown = files | {"rotating.html": "rotating.html"}, shown | {"rotating.html"}
    if result.logos:
        files["wall.html"] = "wall.html"
        shown |= {"wall.html"} if len(result.logos) <= _MOST_LOGOS_SHOWN else set()
    chosen, limit = request.GET.get("to"), banner.limit
    full, light = _full_and_light(banner)
    downloads = full if light == full else [*_only_if("full", full), *_only_if("light", light)]
    return {
        "options": options,
        "image_url": typed["image_url"] if _is_refused("image_url", problems) else _address(first),
        "is_guessed": first.addresses.is_stale,
        "files": {
            "picture": first.file_name(first.still),
            "webp": first.file_name(names.picture_name(None, names.WEBP)),
            "pictures": first.file_name("pictures.zip"),
            "everything": first.file_name("banner.zip"),
        },
        "mail_warning": clipping_warning(write[files["email.html"]]()),
        "error": problems[0].message if problems else "",
        "destinations": _DESTINATIONS,
        "chosen": chosen if chosen in _DESTINATIONS else "website",
        "downloads": downloads,
        "limit": limit,
        "stays_heavy": limit and result.pictures[banner.still] > limit.bytes and not banner.light,
        "has_lighter": light != full,
        "webp_bytes": result.pictures.get(names.picture_name(slot, names.WEBP)),
        "links": len(banner.links),
        "snippets": {
            name.partition(".")[0]: {
                "file": first.file_name(file),
                "code": write[file]().decode() if name in shown else "",
            }
            for name, file in files.items()
        },
    }


def _is_refused(option: str, problems: list[Finding]) -> bool:
    return any(problem.file == option for problem in problems)


def _address(banner: Publication) -> str:
    """Return the address for the form. One from an earlier result now names this one's picture."""
    addresses = banner.addresses
    return addresses.of_sibling(banner.still) if addresses.is_stale else addresses.image_url


def _full_and_light(banner: Publication) -> Iterator[list[Download]]:
    """Yield the list of downloads twice: with the option `lighter` off, and then with it on."""
    for lighter in (False, True):
        options = banner.options.model_copy(update={"lighter": lighter})
        downloads = _downloads(replace(banner, options=options))
        yield [each._replace(name=banner.file_name(each.name)) for each in downloads]


def _downloads(banner: Publication) -> list[Download]:
    """Return the banner's files for all destinations, under their plain names."""
    extras = [names.DOUBLED]
    if banner.result.moves:
        extras += [names.ANIMATED, names.ANIMATED_DOUBLED]
    weights, beside = banner.result.pictures, filter(None, map(banner.extra, extras))
    return [
        Download(banner.shown, weights[banner.shown], "to-website to-newsletter"),
        *(Download(name, weights[name], "to-website") for name in beside),
        Download(names.picture_name(banner.slot, ".svg"), svg_weight(banner), "to-readme"),
        Download(names.numbered("html5.zip", banner.slot), creative_weight(banner), "to-server"),
    ]


def _only_if(choice: str, downloads: list[Download]) -> list[Download]:
    """Add the CSS class that shows these downloads only for this choice, full or light."""
    return [each._replace(where=f"{each.where} if-{choice}") for each in downloads]
