"""The `books` command: every book's link, for whoever runs the site."""

from typing import Any

from django.core.management import CommandError, CommandParser
from django.db import DatabaseError

from allocation.books.rows import existing_books
from allocation.management.base import ProductCommand
from allocator_site.environment import url_prefix


class Command(ProductCommand):
    """A command that prints a line for each book: its link, then its name."""

    help = "Print the link and the name of every book. Whoever has a link can change that book."

    def add_arguments(self, parser: CommandParser) -> None:
        # The site learns its address from each request, and stores it nowhere.
        parser.add_argument(
            "--site",
            metavar="URL",
            default=f"http://127.0.0.1:8000{url_prefix()}",
            help="The address of the site's home page. Default: %(default)s.",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            books = list(existing_books().order_by("name", "pk"))
        except DatabaseError as error:
            raise CommandError(
                f"The books cannot be read: {error}. Set ALLOCATOR_DATA_DIR or DATABASE_URL as "
                "for the site. After an upgrade, run `ad-allocator migrate` first."
            ) from None
        for book in books:
            self.stdout.write(
                f"{options['site'].rstrip('/')}{book.get_absolute_url()}  {book.name}"
            )
        if not books:
            self.stderr.write("There are no books.", style_func=str)
