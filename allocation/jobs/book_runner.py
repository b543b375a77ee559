"""Does a book's job, inside a worker."""

from functools import partial

from allocation.books import capacity, proposing
from allocation.books.actions.list_reading import list_options, read_list
from allocation.books.actions.lists import book_list
from allocation.books.asking import read_asked
from allocation.books.outcome import Outcome
from allocation.books.settings import Settings
from allocation.books.slots import Slots
from allocation.jobs import queue
from allocation.jobs.submission import reading
from allocation.models import Book, Job, Proposal
from allocation.pipeline import Pipeline


def run(job: Job, book: Book, pipeline: Pipeline) -> None:
    """Do a book's job in a worker."""
    if not (proposal := Proposal.objects.filter(job=job).first()):
        # A user waits for any other job, so counting gives way. The page asks for the rest.
        window = range(*job.options["slots"])
        capacity.count_missing(Slots(Settings(book)), window, pipeline, queue.ready_jobs().exists)
        return
    outcome = None
    while not outcome:
        outcome = _work_out(job, proposal, book, pipeline)
    # A worker that was presumed dead must not replace what the user has seen.
    unanswered = Proposal.objects.filter(pk=proposal.pk, outcome__isnull=True)
    unanswered.update(outcome=outcome.model_dump(mode="json"))


def _work_out(job: Job, proposal: Proposal, book: Book, pipeline: Pipeline) -> Outcome | None:
    """Work a proposal out, or return None if the book has changed meanwhile.

    Its bookings are read bit by bit, so they may then have been of two revisions.
    """
    book.refresh_from_db()
    settings, is_unchanged = Settings(book), Book.objects.filter(pk=book.pk, revision=book.revision)
    try:
        if job.upload:
            options = list_options(settings, proposal.fields)
            with reading(job, options) as (inventory, loader, _):
                act = partial(
                    book_list, read=read_list(settings, inventory, options), loader=loader
                )
                outcome = proposing.work_out(settings, pipeline, act)
        else:
            asked = read_asked(settings, proposal.fields)
            outcome = proposing.work_out(settings, pipeline, partial(proposing.act_on, asked))
    except Exception:
        if is_unchanged.exists():
            raise
        return None
    return outcome if is_unchanged.exists() else None
