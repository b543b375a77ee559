"""The column in which a list carries the user's answer on its other columns, in every row."""

from collections.abc import Mapping, Sequence

from allocation.findings import Findings, UnusableError
from allocation.intake.lists import answers
from allocation.intake.lists.answers import Answers
from allocation.intake.lists.cells import is_picture_name
from allocation.intake.lists.recognition import Recognition
from allocation.intake.lists.tier_columns import index_of, without_columns
from allocation.intake.lists.workbooks.sheet import MAX_TITLE_ROWS, Row

HEADING = "Column roles"


def split_role_column(rows: list[Row]) -> tuple[list[Row], dict[str, str]]:
    """Return the rows without that column, and the answer in it, as `Answers.columns` has it.

    A column that holds anything else is the user's own, and stays. A role whose heading has gone
    from the list is left open.
    """
    for start, header in enumerate(rows[:MAX_TITLE_ROWS]):
        if (index := index_of(header, HEADING)) is not None:
            text = next(filter(None, (row.cell(index) for row in rows[start + 1 :])), "")
            try:
                answer = answers.parse_columns(text)
            except ValueError:
                break
            below = [without_columns(row, {index}) for row in rows[start:]]
            known = {r: n for r, n in answer.items() if not n or answers.names(below[0].cells, n)}
            return [*rows[:start], *(row for row in below if row.cells)], known
    return rows, {}


def is_needed(
    header: Sequence[str], rows: Sequence[Row], roles: Mapping[str, int], is_wall: bool
) -> bool:
    """Whether a list would be asked about, or read with other roles, if it gave no answer."""
    recognition = Recognition(Row(0, [*header]), rows, is_picture_name, Findings(""))
    try:
        recognition.choose({}, {}, Answers(is_wall=is_wall))
    except UnusableError:
        return True
    return recognition.chosen != roles
