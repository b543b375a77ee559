"""What a user has chosen on the Publish card. For a result, it is stored in the job's row."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Self, get_args

from django.db import transaction
from django.http import QueryDict
from pydantic import BaseModel

from allocation.findings import Finding
from allocation.intake.lists.links import is_web_address
from allocation.jobs.files import read_output
from allocation.models import Job, Status
from allocation.options import Publishing
from allocation.output import names
from allocation.output.destinations.publication import Destination, Publication
from allocation.output.result import Result
from allocation.web.results.listing import listing_of

HOSTING: tuple[Destination, ...] = "website", "newsletter", "readme"  # these need an address
_SHARED_OPTIONS = Publishing.model_fields.keys() - {"image_url"}
_MOST_INHERITED = 200  # addresses that a new run takes over
_LONGEST_TEXT = 4000  # any that is longer is refused just as well by its start


class HostedPicture(NamedTuple):
    """The address that a user gave for one picture at one destination, as it was typed."""

    destination: Destination
    fingerprint: str  # of the picture's result
    slot: int | None  # None for a single banner, and for all of a plan's pictures on a website
    url: str


class _Stored(BaseModel):
    """The content of `Job.publishing`."""

    options: dict[str, str] = {}  # as they were typed
    addresses: list[HostedPicture] = []  # those of earlier results too; the latest last


class PublishChoices:
    """The publishing options of a result, and the addresses of its pictures."""

    def __init__(
        self,
        result: Result,
        read: Callable[[str], bytes],
        options: Mapping[str, Any],
        addresses: Iterable[HostedPicture] = (),
        public_url: str = "",
    ) -> None:
        """Begin with these options and addresses. `read` returns a picture by its name.

        `public_url` is where a single banner's picture already lies. It serves wherever the user
        gives no address.
        """
        self._result, self._read, self._options = result, read, options
        self._stored, self.public_url = _Stored(addresses=list(addresses)), public_url

    @classmethod
    def of_job(cls, job: Job) -> Self:
        """Return the choices that are stored with a finished job."""
        choices = cls(listing_of(job).result, partial(read_output, job), job.options)
        choices._stored = _Stored.model_validate(job.publishing)
        return choices

    @classmethod
    def save(cls, job: Job, form: Mapping[str, str], slot: int | None) -> Self:
        """Add what the user has changed in the card's form to what the job's row holds.

        A field that is as the page showed it is left alone, since another browser may have changed
        it since.
        """
        shown = QueryDict(form.get("shown", ""))
        form = {name: value for name, value in form.items() if value != shown.get(name)}
        rows = Job.objects.filter(pk=job.pk, status=Status.DONE)
        listing_of(job)  # a large result is read here, and not while the row is locked
        with transaction.atomic():
            choices = cls.of_job(rows.select_for_update().first() or job)
            choices.update(form, slot)
            rows.update(publishing=choices._stored.model_dump(mode="json"))
        return choices

    def update(self, form: Mapping[str, str], slot: int | None) -> None:
        """Take the options and addresses that a form holds for this slot, without storing them."""
        typed = {name: text.replace("\0", "")[:_LONGEST_TEXT] for name, text in form.items()}
        self._stored.options |= {name: typed[name] for name in _SHARED_OPTIONS & typed.keys()}
        for destination in HOSTING:
            url = typed.get(f"{destination}_url", typed.get("image_url"))
            if url is not None and url.strip() != self.address(destination, slot):
                new = HostedPicture(*self._picture(destination, slot), url.strip())
                others = [each for each in self._stored.addresses if each[:3] != new[:3]]
                self._stored.addresses = [*others, new]

    @property
    def typed_options(self) -> dict[str, Any]:
        """The result's options with those of the card in their place, unchecked."""
        return {**self._options, **self._stored.options}

    def problems(self, destination: Destination, slot: int | None) -> list[Finding]:
        """Return the errors of the options, and of the address for this destination and slot."""
        typed = self.typed_options | {"image_url": self.address(destination, slot)}
        return Publishing.read_what_is_good(typed)[1]

    def publication(self, has_fingerprinted_names: bool = True) -> Publication:
        """Return the result's first banner with all of these choices that are valid."""
        first = self._plain(has_fingerprinted_names)
        slots = [slot.number for slot in self._result.slots] if self._result.is_plan else [None]
        pictures = {self._picture(to, slot) for to in HOSTING for slot in slots}
        addresses = ((to, slot, self.address(to, slot)) for to, _, slot in pictures)
        hosted = {
            (to, slot): self._with_final_slash(to, url) or self.public_url
            for to, slot, url in addresses
            if _is_valid(url)
        }
        return replace(first, hosted=hosted)

    def _with_final_slash(self, destination: Destination, url: str) -> str:
        """Add the slash that ends a folder's address, where it cannot be that of a picture."""
        is_in_repository = destination == "readme" and not is_web_address(url)
        is_for_all_slots = destination == "website" and self._result.is_plan
        return f"{url}/" if (is_in_repository or is_for_all_slots) and may_be_folder(url) else url

    def address(self, destination: Destination, slot: int | None) -> str:
        """Return the address that was given for a picture, or else one that is likely.

        The address of another picture is never offered, since this one's links would not fit it.
        But if it has the name of our download, this one's download is expected in that folder.
        """
        if given := self._given(destination, slot):
            return given.url
        addresses = reversed(self._stored.addresses)
        latest = next((each for each in addresses if each.destination == destination), None)
        if not (latest and _is_valid(latest.url)):
            return ""
        folder, file = names.split_address(self._with_final_slash(destination, latest.url))
        if self._is_a_logo(file):
            return folder + self._result.logos[0].file.removeprefix(names.LOGO_FOLDER)
        if file and not names.FINGERPRINT.search(file):
            return ""
        return folder + self.file_name(destination, slot)

    def file_name(self, destination: Destination, slot: int | None) -> str:
        """Return the name of the download whose address a destination needs."""
        banner = replace(self._plain(), slot=self._picture(destination, slot)[2])
        name = names.picture_name(banner.slot, ".svg") if destination == "readme" else banner.shown
        return banner.file_name(name)

    def is_guessed(self, destination: Destination, slot: int | None) -> bool:
        """Whether the address follows from another picture's, and was not given for this one."""
        return not self._given(destination, slot) and bool(self.address(destination, slot))

    def is_of_another_picture(self, destination: Destination, slot: int | None) -> bool:
        """Whether the address was given before for a picture that other links belong to."""
        url, (_, fingerprint, slot) = (
            self.address(destination, slot),
            self._picture(destination, slot),
        )
        _, file = names.split_address(self._with_final_slash(destination, url))
        if not file or names.FINGERPRINT.search(file) or self._is_a_logo(file):
            return False  # the snippet asks for the right file beside it
        return any(
            each.fingerprint != fingerprint or (slot and each.slot and each.slot != slot)
            for each in self._stored.addresses
            if each.url == url
        )

    def for_the_next_run(self) -> dict[str, Any]:
        """Return `Job.publishing` for a run that starts from this result: its addresses."""
        addresses, url = self._stored.addresses, self._options.get("image_url")
        if url and url != names.picture_name(None):
            addresses = [HostedPicture(*self._picture("website", None), url), *addresses]
        given = [each for each in addresses if each.url]
        return _Stored(addresses=given[-_MOST_INHERITED:]).model_dump(mode="json")

    def _plain(self, has_fingerprinted_names: bool = True) -> Publication:
        options, _ = Publishing.read_what_is_good(self.typed_options)
        return Publication(self._result, options, self._read, None, has_fingerprinted_names)

    def _picture(
        self, destination: Destination, slot: int | None
    ) -> tuple[Destination, str, int | None]:
        """Return the fields of a `HostedPicture` that say which picture it is."""
        return destination, self._result.fingerprint, None if destination == "website" else slot

    def _is_a_logo(self, file: str) -> bool:
        """Whether a file is named like a logo of this wall, or of an earlier one."""
        return bool(self._result.logos and names.LOGO.fullmatch(names.LOGO_FOLDER + file))

    def _given(self, destination: Destination, slot: int | None) -> HostedPicture | None:
        picture, addresses = self._picture(destination, slot), reversed(self._stored.addresses)
        return next((each for each in addresses if each[:3] == picture), None)


def typed_options(job: Job) -> dict[str, Any]:
    """Return a job's options with those that were typed on its card in their place, unchecked."""
    return dict(job.options | _Stored.model_validate(job.publishing).options)


def chosen_destination(query: Mapping[str, object]) -> Destination:
    """Return the destination that a query or a form names, by default a website."""
    destinations: tuple[Destination, ...] = get_args(Destination)
    return next((each for each in destinations if each == query.get("to")), "website")


def may_be_folder(url: str) -> bool:
    """Whether an address has no final slash, but no query or file extension either."""
    folder, name = names.split_address(url)
    return bool(name) and url == folder + name and ("." not in name or folder.endswith("//"))


def _is_valid(url: str) -> bool:
    return not url or not Publishing.read_what_is_good({"image_url": url})[1]
