"""The views that serve files: those of a result, of an upload and of the samples."""

import mimetypes
import re
from functools import partial
from importlib.resources import files as package_files

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from allocation.findings import InputError
from allocation.intake.lists.writing import TYPED_LIST
from allocation.intake.pictures.single import preview
from allocation.jobs.files import open_upload, output_size, read_output, read_typed_list
from allocation.jobs.thumbnails import read_sheet
from allocation.models import Job, Status, StoredUpload
from allocation.options import Publishing
from allocation.output.bundle import (
    every_file,
    every_logo,
    every_picture,
    holds_an_address,
    writers,
)
from allocation.output.destinations.archive import zipped
from allocation.output.destinations.publication import Publication
from allocation.output.drawing.encoding import encode
from allocation.output.names import FINGERPRINT, LOGO, PICTURE, fingerprinted, picture_type
from allocation.web.errors import refuse
from allocation.web.guards.access import find_job
from allocation.web.results.listing import listing_of
from allocation.web.results.publish_choices import PublishChoices, chosen_destination

SAMPLE = package_files("allocation") / "sample"

_THUMBNAILS = re.compile(r"thumbnails-([0-9]{1,4})\.png")
_ZIP_MEMBERS = {"banner.zip": every_file, "pictures.zip": every_picture, "logos.zip": every_logo}


@require_safe
def sample(request: HttpRequest, name: str) -> HttpResponse:
    """Serve a sample's list or archive. The route admits only their names."""
    return attachment(name, (SAMPLE / name).read_bytes())


@require_safe
def result_file(request: HttpRequest, token: str, name: str) -> HttpResponse:
    """Serve a result's file under its plain name, or under the one that holds its fingerprint."""
    job, plain = find_job(token, status=Status.DONE), FINGERPRINT.sub("", name)
    if name != plain and name != fingerprinted(plain, listing_of(job).result.fingerprint):
        raise Http404
    if (PICTURE.fullmatch(plain) or LOGO.fullmatch(plain)) and output_size(job, plain):
        return _picture(plain, read_output(job, plain))
    if sheet := _THUMBNAILS.fullmatch(name):
        return _picture(name, read_sheet(job, int(sheet[1])))
    if name == TYPED_LIST and (typed := read_typed_list(job.upload)):
        return attachment(name, typed)
    try:
        publication = _publication(request, job, plain, has_fingerprinted_names=name != plain)
    except InputError as error:
        return refuse(request, 400, "bad_option", error.problems[0].message)
    if write := writers(publication, chosen_destination(request.GET)).get(plain):
        return attachment(name, write())
    if members := _ZIP_MEMBERS.get(plain):
        return attachment(name, zipped(members(publication)))
    raise Http404


@require_safe
def background(request: HttpRequest, token: str) -> HttpResponse:
    """Serve a preview of the upload's background, with its full size in the Picture-Size header.

    The answer is 204 if the upload has no background that can be shown.
    """
    with open_upload(get_object_or_404(StoredUpload, token=token, deleted=False)) as files:
        file = files.get("background")
        found = None if file is None else preview(file.read(), settings.LIMITS)
    if not found:
        return HttpResponse(status=204)
    pixels, (width, height) = found
    response = _picture("background.png", encode(pixels, "PNG", compress_level=1))
    response["Picture-Size"] = f"{width}x{height}"
    return response


def _publication(
    request: HttpRequest, job: Job, name: str, has_fingerprinted_names: bool
) -> Publication:
    """Return the job's result with the publishing choices that apply to one file's download.

    The Publish card names its destination, and gets what was chosen on it. Any other request gets
    the job's options, with those of its query. Raises `InputError` for a bad one that matters.
    """
    query = {} if name == "pictures.zip" else request.GET.dict()  # no choice changes the pictures
    if "to" in query and "image_url" not in query:
        return PublishChoices.of_job(job).publication(has_fingerprinted_names)
    options, problems = Publishing.read_what_is_good(job.options | query)
    if problems := [
        each for each in problems if each.file != "image_url" or holds_an_address(name)
    ]:
        raise InputError(problems)
    result, read = listing_of(job).result, partial(read_output, job)
    return Publication(result, options, read, None, has_fingerprinted_names)


def _picture(name: str, content: bytes) -> HttpResponse:
    response = HttpResponse(content, content_type=picture_type(name))
    response["Cache-Control"] = "private, max-age=600"
    return response


def attachment(name: str, content: bytes) -> HttpResponse:
    """Return a response that the browser saves as a file of this name."""
    kind = "text/markdown" if name.endswith(".md") else mimetypes.guess_type(name)[0]
    kind = kind or "application/octet-stream"
    response = HttpResponse(content, f"{kind}; charset=utf-8" if kind.startswith("text") else kind)
    response["Content-Disposition"] = content_disposition_header(True, name) or ""
    return response
