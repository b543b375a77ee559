"""A posted form: new files, files kept from an earlier attempt or result, or the sample."""

import io

from django.conf import settings
from django.http import HttpRequest
from django.utils.formats import get_format_modules
from django.utils.translation.trans_real import parse_accept_lang_header

from allocation.intake import InputError, NamedFile, Problem
from allocation.jobs import submission
from allocation.models import Job, StoredUpload
from allocation.web.downloads import SAMPLE
from allocation.web.forms import SettingsForm
from allocation.web.receiving import uploaded_files

_NO_BACKGROUND = "The background picture is missing. Choose one, or pick a size."
_GONE = "The earlier files are no longer stored. Choose them again."


class FormSubmission:
    def __init__(self, request: HttpRequest) -> None:
        self.request = request
        self.form = SettingsForm.posted(request.POST)
        token = request.POST.get("upload", "").replace("\0", "")
        self.upload = StoredUpload.objects.filter(token=token, deleted=False).first()

    def submit(self) -> Job:
        """Raises `InputError`. The files are then kept in `upload`, for the user to mend one."""
        with submission.draft_of(self.upload) as draft:
            draft.files |= uploaded_files(self.request) | self._sample()
            try:
                if not self.form.uses_background:
                    draft.files.pop("background", None)
                elif "background" not in draft.files:
                    raise InputError([Problem("background", None, "missing_file", _NO_BACKGROUND)])
                order = draft.check(self._option_values())
                if self.form.doubles_where_it_helps and order.can_be_sharper:
                    order = draft.check(self._option_values() | {"density": 2})
            except InputError:
                self.upload = draft.store()
                raise
            self.upload = draft.store()
        assert self.upload
        try:
            return submission.enqueue(self.upload, order.options)
        except StoredUpload.DoesNotExist:
            self.upload = None
            raise InputError([Problem("", None, "missing_file", _GONE)]) from None

    def _sample(self) -> dict[str, NamedFile]:
        stem = "sponsors" if self.request.POST.get("sample") == "sponsors" else "ads"
        names = {"prices": f"{stem}.csv", "images": f"{stem}.zip"}
        return {
            role: NamedFile.of(f"sample-{name}", io.BytesIO((SAMPLE / name).read_bytes()))
            for role, name in names.items()
            if "sample" in self.request.POST
        }

    def _option_values(self) -> dict[str, object]:
        values = self.form.option_values()
        if "prices" in self.request.FILES and "skip" not in self.request.POST:
            values["skip_bad_rows"] = False  # that consent was for the list it replaces
        if "skip" in self.request.POST:
            values["skip_bad_rows"] = True
        if not self.request.POST.get("upload"):
            values["decimal_comma"] = _writes_decimal_commas(self.request)
        return values


def _writes_decimal_commas(request: HttpRequest) -> bool:
    """The browser's language is the best guess at how the user's Excel is set."""
    languages = parse_accept_lang_header(request.headers.get("Accept-Language", ""))
    formats = get_format_modules(languages[0][0]) if languages and len(languages[0][0]) < 8 else []
    marks = (getattr(module, "DECIMAL_SEPARATOR", None) for module in formats)
    return next(filter(None, marks), settings.DECIMAL_SEPARATOR) == ","
