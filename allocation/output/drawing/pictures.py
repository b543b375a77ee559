"""A plan's picture files, encoded in threads while the pipeline goes on."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor

from PIL import Image

from allocation.output import names
from allocation.output.drawing.encoding import to_png, to_webp
from allocation.output.drawing.weights import lighter

_THOROUGH_SLOTS = 12  # a longer plan's PNGs are compressed less, to save time
_MOST_WAITING = 4

_Files = dict[str, bytes]  # by the ending of their names


class Encoder:
    """A pool of threads that turns drawn banners into picture files. Close it after use."""

    def __init__(self, is_plan: bool, slots: int) -> None:
        self._is_plan = is_plan
        self.is_fast = slots > _THOROUGH_SLOTS
        self._pool = ThreadPoolExecutor()
        self._jobs: list[tuple[Sequence[int | None], Future[_Files]]] = []
        self._running: deque[Future[_Files]] = deque()

    def add(self, numbers: Sequence[int], images: Mapping[int, Image.Image]) -> None:
        """Start encoding a banner for the slots `numbers`, which all look alike.

        `images` holds its picture by density. The call waits while too many others are unfinished.
        """
        slots: list[int | None] = []
        if 1 in numbers:
            slots.append(None)  # the first slot's files also go by names without a number
            self._start([None], lambda: {names.WEBP: to_webp(images[1]) or b""})
        if self._is_plan:
            slots += numbers
        self._start(slots, lambda: self._still_files(images[1]))
        if 2 in images:
            self._start(slots, lambda: {names.DOUBLED: to_png(images[2], self.is_fast)})
        while len(self._running) > _MOST_WAITING:  # so that pixels do not pile up
            self._running.popleft().result()

    def add_encoded(self, numbers: Sequence[int], files: _Files) -> None:
        """Take the finished files of a banner, for slots of a plan other than its first."""
        job: Future[_Files] = Future()
        job.set_result(files)
        self._jobs.append((numbers, job))

    def _start(self, slots: Sequence[int | None], work: Callable[[], _Files]) -> None:
        self._running.append(self._pool.submit(work))
        self._jobs.append((slots, self._running[-1]))

    def _still_files(self, image: Image.Image) -> _Files:
        """Encode the PNG, and a lighter picture as well if the PNG is too heavy."""
        files = {names.STILL: to_png(image, self.is_fast)}
        if light := lighter(image, len(files[names.STILL])):
            format, content = light
            files[names.LIGHT + names.LIGHT_FORMATS[format]] = content
        return files

    def files(self) -> dict[str, bytes]:
        """Wait until all pictures are encoded, and return them by file name."""
        return {
            names.picture_name(slot, ending): content
            for slot, files in self.files_by_slot().items()
            for ending, content in files.items()
            if content
        }

    def files_by_slot(self) -> dict[int | None, _Files]:
        """Wait until all pictures are encoded, and return them by slot and ending."""
        files: dict[int | None, _Files] = {}
        for slots, job in self._jobs:
            for slot in slots:
                files.setdefault(slot, {}).update(job.result())
        return files

    def close(self) -> None:
        """Drop the work that has not started, and wait for the threads to end."""
        self._pool.shutdown(cancel_futures=True)
