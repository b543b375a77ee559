"""Unquoted YAML values whose meaning depends on their column: numbers, and texts cut at a comma.

They stay as they were written until the columns have roles, so a name is never taken for a number.
"""

import re

from allocation.findings import Findings, UnusableError, quoted
from allocation.intake.lists.cells import NumberCell
from allocation.intake.lists.prices import readings_of

# Other numbers are worth the same when they are read as text.
_NUMBER = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}|[1-9][0-9]*(_[0-9]+)+(\.[0-9]+)?")
_LONGEST_NUMBER = 60
_FIGURES = "price", "width", "height", "size", "times", "from", "until", "dates"


class YamlNumber(str):
    """A number such as 12.125 or 1_000, which a spreadsheet's text would not mean as YAML does."""


class CutCell(str):
    """A value inside braces that ends at a comma, after which stands text without a colon."""

    rest: str  # from the comma on

    @classmethod
    def of(cls, text: str, rest: str) -> "CutCell":
        """Return the text as a cell that knows what follows it."""
        cell = cls(text)
        cell.rest = rest
        return cell


def unquoted_cell(text: str) -> str:
    """Return an unquoted value, as a `YamlNumber` if it is one."""
    return YamlNumber(text) if len(text) <= _LONGEST_NUMBER and _NUMBER.fullmatch(text) else text


def as_written(cell: str) -> str:
    """Return a YAML value as a CSV file would hold it. Any other cell stays as it is."""
    if isinstance(cell, CutCell):
        return cell + cell.rest
    return cell.replace("_", "") if isinstance(cell, YamlNumber) else cell


def check_cut_cells(records: dict[int, dict[str, str]], findings: Findings) -> set[int]:
    """Refuse each row in which a comma has cut a figure or a link, and return their lines.

    Any other cut gets a notice, since `{name: Kip, featured}` may be meant as it stands.
    """
    refused = set()
    for line, record in records.items():
        for role, cell in record.items():
            if not isinstance(cell, CutCell):
                continue
            record[role] = whole = cell + cell.rest
            message = (
                f"{quoted(whole)} was read as {quoted(cell)}, as a comma ends a value inside "
                "braces. If it is one value, put quotation marks around it."
            )
            is_figure = role in _FIGURES and re.match(r"[\s,]+\d", cell.rest)
            if is_figure or (role == "url" and re.match(r",\S", cell.rest)):
                findings.refuse(line, UnusableError("bad_row", message))
                refused.add(line)
            else:
                record[role] = str(cell)
                findings.notice(line, "split_cell", message)
    return refused


def with_yaml_numbers(
    prices: dict[int, str], decimal_mark: str, findings: Findings
) -> dict[int, str]:
    """Return a column of prices, by line, with its YAML numbers as JSON would give them.

    People also type 1.500 for fifteen hundred. Where the column or the user's `decimal_mark`
    suggests that, numbers with a point stay text, and are settled as in any other list.
    """
    numbers = {line: cell for line, cell in prices.items() if isinstance(cell, YamlNumber)}
    grouped = {line: cell for line, cell in numbers.items() if "_" in cell}
    dotted = {line: cell for line, cell in numbers.items() if line not in grouped}
    if dotted:
        marks = {mark for cell in prices.values() for mark in _only_mark(cell)}
        has_needless_zero = any(cell.endswith("0") for cell in dotted.values())
        if decimal_mark or marks or has_needless_zero:
            numbers = grouped
        else:
            _notice_decimals(*next(iter(dotted.items())), findings)
    return prices | {line: NumberCell(cell.replace("_", "")) for line, cell in numbers.items()}


def _only_mark(cell: str) -> list[str]:
    """Return the one decimal mark that a price allows, or none if it allows both or neither."""
    marks = [*readings_of(cell)]
    return marks if len(marks) == 1 else []


def _notice_decimals(line: int, cell: str, findings: Findings) -> None:
    thousands = cell.replace(".", "")
    message = f"{quoted(cell)} was read with a decimal point. If that is wrong, write {thousands}."
    findings.notice(line, "decimal_dot", message)
