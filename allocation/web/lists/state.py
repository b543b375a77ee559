"""What is stored of a list between requests, so that showing its page reads no file."""

from typing import Self

from pydantic import BaseModel

from allocation.findings import Finding, InputError
from allocation.intake import Inventory, ListedAd
from allocation.intake.inventory import BadRow
from allocation.intake.lists.answers import Answers, parse_columns
from allocation.intake.lists.editing import EditableList
from allocation.intake.lists.records import header_of
from allocation.intake.lists.sponsors import FoundList
from allocation.intake.lists.table import Table
from allocation.web.lists import tiers
from allocation.web.lists.purposes import Checked, Values


class Reading(BaseModel):
    """What the latest check has found."""

    errors: list[Finding] = []
    notices: list[Finding] = []
    is_refused: bool = False  # if not, any errors are of rows that are skipped or new
    is_ready: bool = False
    is_skippable: bool = False
    is_unanswered: bool = False  # the check before it asked the same question
    asked: list[str] = []  # the roles that the menus settle, even by giving them no column
    pictures: dict[int, int] = {}  # each line's thumbnail
    headings: set[int] = set()  # the lines that were taken for titles or totals
    marked: dict[str, set[int]] = {}  # the lines of the rows that `require` and `exclude` name
    check_folder: str = ""  # of the stored check that has the thumbnails

    @classmethod
    def of(
        cls, inventory: Inventory | None, error: InputError | None, checked: Checked | None
    ) -> Self:
        """Return what a check has found, with the errors of all rows."""
        reading = cls(is_refused=bool(error), is_skippable=bool(error and error.skippable))
        reading.is_ready = bool(checked)
        errors = error.problems if error else checked.skipped if checked else []
        if inventory:
            rows: list[ListedAd | BadRow] = [*inventory.ads, *inventory.bad_rows]
            reading.pictures = {row.line: row.picture.number for row in rows if row.picture}
            reading.headings = {e.line for e in inventory.notices if e.kind == "no_ad" and e.line}
            in_full = {(each.line, each.kind) for each in inventory.problems}
            errors = [e for e in errors if (e.line, e.kind) not in in_full] + inventory.problems
            notices = checked.notices if checked else inventory.notices
            reading.notices = [each for each in notices if each not in errors]
        reading.errors = errors
        return reading

    def asks_again(self, earlier: "Reading") -> bool:
        """Whether this has a question with answers to choose from, which the earlier one had."""
        return any(each.remedies and each in earlier.errors for each in self.errors[:20])


class ListState(BaseModel):
    """A list's settings and cells, and how they were read."""

    values: Values = {}  # of the form's controls
    table: EditableList | None = None  # None if the files hold no list that can be read
    lists: list[FoundList] = []  # of a JSON, YAML or TOML file
    reading: Reading = Reading()

    def written(self, answers: Answers) -> bytes:
        """Write the table as CSV with its tiers and roles, and update `columns` if it gains any."""
        assert self.table
        before = len(self.table.header)
        self.table.settle(answers.decimal_mark)
        if len(self.table.header) > before:
            self.values["columns"] = self.table.answer(self.reading.asked)
        option = "" if self.table.has_tier_columns else self.values.get("tiers", "")
        roles = self.table.role_column(self.reading.asked, answers.is_wall)
        return self.table.written(tiers.as_columns(self.table, option) | roles)

    def for_another_list(self, old: Table | None, new: Table | None, had_one: bool) -> "ListState":
        """Return the settings without the answers that were about this list only.

        An answer on the columns holds if the new list has no heading that the old one lacked.
        """
        values = self.values | dict.fromkeys(("date_order", "decimal_mark", "skip_bad_rows"), "")
        before, after = (header_of(table) if table else None for table in (old, new))
        if had_one and (before != after or after is None):
            is_alike = before and after and {*after} <= {*before}
            answer = parse_columns(values["columns"]).items() if is_alike else ()
            values["columns"] = ";".join(f"{r}={n}" for r, n in answer if after and n in after)
        if had_one and new and new.columns:
            values["columns"] = ""  # the list brings its own
        if new and new.tier_cells and "tiers" in values:
            values["tiers"] = ""  # the list brings its own
        return ListState(values=values)
