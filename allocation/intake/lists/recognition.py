"""Which column holds what: by the user's answer, else its heading, else what its cells show."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from allocation.findings import (
    Findings,
    Message,
    Option,
    Question,
    Remedy,
    UnusableError,
    in_words,
    quoted,
)
from allocation.intake.lists import answers
from allocation.intake.lists.answers import Answers, label
from allocation.intake.lists.cells import LinkCell, is_picture_name, names_a_picture_or_link
from allocation.intake.lists.columns import PAPER_ORDER, claims, is_a_rate, words_of
from allocation.intake.lists.currencies import currency_in, is_surely_a_currency
from allocation.intake.lists.lengths import is_length, is_size
from allocation.intake.lists.links import is_link
from allocation.intake.lists.prices import has_currency, is_amount, read_amount
from allocation.intake.lists.status import is_status_heading
from allocation.intake.lists.workbooks.sheet import Row

_SAMPLE_ROWS = 200
_MOST_OFFERED = 6
# Words in a heading only rank the columns whose cells fit.
_PICTURE_WORDS = re.compile(r"\b(logo|image|picture|banner|artwork|file)")
_LINK_WORDS = re.compile(r"\b(website|url|link|homepage|site)\b")
_MONEY_WORDS = re.compile(r"\b(total|amount|price|cost|fee|paid)")
_GIFT_WORDS = re.compile(
    r"\b(contribut|donat|pledge|gift|gave|given|giving|pay|sum\b|money|fund|budget|sponsorship|"
    r"support|lifetime|monthly|yearly|annual|dollar|euro|bedrag|montant|importe|valor)|"
    r"betrag|beitrag|spende|summe"
)
_COUNT_WORDS = re.compile(
    r"\b(id|no|nr|number|quantity|qty|count|years?|months|weeks|days|date|phone|zip|post ?code|"
    r"sku|clicks|views|times|width|height|rank|on|at)$|^item$"
)
_LAYOUT_WORDS = re.compile(r"\b(weight|order|position|priority|since|scale|size|padding|max)$")
_NEEDED = {"filename": "names each ad's picture", "price": "is the price", "url": "is the link"}
_WHY_NEEDED = {
    "filename": "an ad without a picture needs a name and, except on a wall, a size",
    "price": "each ad on a banner needs a price or a tier",
}


class Recognition:
    """The choice of a column for each role, made from the header and a sample of the rows.

    After `choose`, `chosen` holds each role's column index. `answer` holds those that the user
    gave, with None for a role that is to have no column.
    """

    def __init__(
        self,
        header: Row,
        rows: Sequence[Row],
        is_picture: Callable[[str], bool],
        findings: Findings,
    ) -> None:
        self._line, self._findings, self._is_picture = header.line or None, findings, is_picture
        rows = rows[:_SAMPLE_ROWS]
        self._rows = [row for row in rows if any(map(names_a_picture_or_link, row.cells))] or rows
        width = max(len(row.cells) for row in rows)
        self.header = [*header.cells] or [""] * width
        self.chosen: dict[str, int] = {}
        self._open: dict[str, list[int]] = {}  # the candidates, the likeliest first
        self.answer: dict[str, int | None] = {}
        self._other_prices: list[int] = []

    def choose(self, answer: Mapping[str, str], presumed: Mapping[str, int], told: Answers) -> None:
        """Give the columns their roles, and add a notice about what was chosen or left unused.

        `answer` is the user's choice, by heading or number. `presumed` holds the positions assumed
        for a list without a header. Raises `UnusableError` with a question if a choice stays open.
        """
        is_wall = told.is_wall
        self.header += [""] * (max(presumed.values(), default=0) + 1 - len(self.header))
        self.answer = {
            role: answers.find(self.header, n) if n else None for role, n in answer.items()
        }
        self.chosen = {role: index for role, index in self.answer.items() if index is not None}
        if presumed:
            named = {role: [index] for role, index in presumed.items()}
        else:
            named = claims(self.header)
        named = self._without_answered(named)
        self.chosen |= {role: indexes[0] for role, indexes in named.items() if len(indexes) == 1}
        is_complete = all(role in self.chosen for role in PAPER_ORDER)
        self._drop_non_pixel_sizes()
        self._settle_picture()
        self._settle_link(named.get("url", []))
        self._settle_price(is_complete, is_wall)
        has_sizes = is_wall or told.default_sizes or self.chosen.keys() & {"size", "width"}
        if "name" in self.chosen and has_sizes and self._open.get("filename") == []:
            del self._open["filename"]
        self._settle_currency()
        if self._open:
            raise self._open_choice_error(is_wall)
        self._notice_choices(was_named="price" in named or "price" in answer)

    @property
    def unused(self) -> list[int]:
        """Return the indexes of the columns that have no role."""
        return [index for index in range(len(self.header)) if index not in self.chosen.values()]

    @property
    def heading_currency(self) -> str:
        """Return the currency that the price column's heading names, if any."""
        return currency_in(self.header[self.chosen["price"]]) if "price" in self.chosen else ""

    def written(self, choices: Mapping[str, int | None]) -> str:
        """Return the value of `columns` that adds these choices to the user's answer."""
        return answers.written(self.header, {**self.answer, **choices})

    @property
    def question(self) -> Question:
        """Return the best guess at each role's column, for the user to correct."""
        guesses = {role: candidates[0] for role, candidates in self._open.items() if candidates}
        return Question(self.chosen | guesses)

    def _without_answered(self, named: dict[str, list[int]]) -> dict[str, list[int]]:
        """Return each role's candidates, without the roles and columns in the user's answer."""
        remaining = {}
        for role, indexes in named.items():
            free = [index for index in indexes if index not in self.answer.values()]
            if free and role not in self.answer:
                remaining[role] = free
        return remaining

    def _cells(self, index: int) -> list[str]:
        """Return a column's cells in the sample that are not empty."""
        return [cell for row in self._rows if (cell := row.cell(index))]

    def _mostly_fits(self, index: int, fits: Callable[[str], object]) -> bool:
        """Whether a column has filled cells, and at least half of them fit."""
        cells = self._cells(index)
        fitting = sum(1 for cell in cells if fits(cell))
        return bool(cells) and 2 * fitting >= len(cells)

    def _fitting_columns(self, fits: Callable[[str], object], words: re.Pattern[str]) -> list[int]:
        """Return the unused columns whose cells fit, those headed by one of these words first."""
        fitting = [index for index in self.unused if self._mostly_fits(index, fits)]
        return sorted(fitting, key=lambda index: not self._heading_has(index, words))

    def _heading_has(self, index: int, words: re.Pattern[str]) -> bool:
        return bool(words.search(words_of(self.header[index])))

    def _settle(self, role: str, candidates: list[int]) -> None:
        """Give the role to its only candidate, or else leave the choice open."""
        if len(candidates) == 1:
            self.chosen[role] = candidates[0]
        else:
            self._open[role] = candidates

    def _prefer_headings(self, candidates: list[int], words: re.Pattern[str]) -> list[int]:
        """Return the candidates headed by one of these words, or all if there is none."""
        return [index for index in candidates if self._heading_has(index, words)] or candidates

    def _drop_non_pixel_sizes(self) -> None:
        """Take their roles from size columns that hold no pixels, and add a notice.

        A column named “size” may hold “Large”. It gives sizes only if half its cells do.
        """
        for roles, fits, example in (
            (["size"], is_size, "120x60"),
            (["width", "height"], is_length, 120),
        ):
            indexes = [self.chosen[r] for r in roles if r in self.chosen and r not in self.answer]
            if any(self._mostly_fits(index, fits) for index in indexes):
                continue
            for role, index in list(self.chosen.items()):
                if index in indexes and (cells := self._cells(index)):
                    message = (
                        f"{quoted(cells[0])} under {label(self.header, index)} is not in pixels, "
                        f"so that column gives no sizes. If it should, write them like {example}."
                    )
                    line = next(row.line for row in self._rows if row.cell(index) == cells[0])
                    self._findings.notice(line, "bad_size", message)
                    del self.chosen[role]

    def _settle_picture(self) -> None:
        """Choose the pictures' column. Names that the archive holds outweigh a heading."""
        if "filename" in self.answer:
            if "filename" not in self.chosen:
                self._open["filename"] = []
            return
        if "filename" in self.chosen:
            named = self.chosen["filename"]
            if any(map(self._is_picture, self._cells(named))):
                return
            if found := self._fitting_columns(self._is_picture, _PICTURE_WORDS):
                self.chosen["filename"] = found[0]
            return
        found = self._fitting_columns(self._is_picture, _PICTURE_WORDS)
        if not found:
            found = self._fitting_columns(is_picture_name, _PICTURE_WORDS)
        if not found:
            links = self._fitting_columns(is_link, _PICTURE_WORDS)
            found = [index for index in links if self._heading_has(index, _PICTURE_WORDS)]
        self._settle("filename", self._prefer_headings(found, _PICTURE_WORDS))

    def _settle_link(self, named: list[int]) -> None:
        """Choose the links' column, if any. `named` holds those whose headings claim the role."""
        if "url" in self.answer or "url" in self.chosen:
            return
        found = self._fitting_columns(
            lambda cell: isinstance(cell, LinkCell) or is_link(cell), _LINK_WORDS
        )
        if found := [index for index in found if not self._mostly_fits(index, is_picture_name)]:
            named_and_found = [index for index in named if index in found]
            self._settle("url", named_and_found or self._prefer_headings(found, _LINK_WORDS))

    def _says_money(self, index: int) -> bool:
        """Whether a column's heading or cells show that its numbers are money.

        Without any headings nothing can show it, and numbers are taken for money. Of a column
        that is mostly empty, only the heading's last word counts: “total paid”, not “total talks”.
        """
        heading = words_of(self.header[index])
        if 2 * len(self._cells(index)) < len(self._rows):
            heading = heading.rpartition(" ")[2]
        return (
            not any(self.header)
            or any(words.search(heading) for words in (_MONEY_WORDS, _GIFT_WORDS))
            or bool(currency_in(self.header[index]))
            or self._mostly_fits(index, has_currency)
            or self._mostly_fits(index + 1, is_surely_a_currency)
        )

    def _settle_price(self, is_complete: bool, is_wall: bool) -> None:
        """Choose the prices' column, or leave it open if another column is as likely.

        `is_complete` says that the headings name every column of the paper, and are then believed.
        A wall needs no prices, so there a column of bare numbers is only offered in a notice.
        """
        named = self.chosen.get("price")
        if "price" in self.answer or (named is not None and self._holds_tier_names(named)):
            if "price" not in self.answer:
                self.chosen["tier"] = self.chosen.pop("price")
            if not (is_wall or self.chosen.keys() & {"price", "tier"}):
                self._open["price"] = []
            return
        others = [
            index
            for index in self._fitting_columns(is_amount, _MONEY_WORDS)
            if not (is_a_rate(self.header[index]) or self._heading_has(index, _COUNT_WORDS))
        ]
        numbers = others
        if is_wall:
            numbers = [index for index in others if not self._heading_has(index, _LAYOUT_WORDS)]
            others = [index for index in numbers if self._says_money(index)]
        if named is None:
            if others or not (is_wall or "tier" in self.chosen):
                self._settle_unnamed_price(others)
            else:
                self._other_prices = numbers
            return
        likely = [index for index in others if self._heading_has(index, _MONEY_WORDS)]
        is_plain = words_of(self.header[named]) == "price" or not any(self.header)
        if not is_plain and (totals := [i for i in likely if self._is_a_total_of(named, i)]):
            self._open["price"] = [*totals, self.chosen.pop("price")]
        elif others and not (is_plain or is_complete):
            self._open["price"] = [self.chosen.pop("price"), *others]
        else:
            self._other_prices = likely

    def _settle_unnamed_price(self, candidates: list[int]) -> None:
        if "tier" in self.chosen and not self._heading_has(candidates[0], _MONEY_WORDS):
            self._open["price"] = candidates  # the tiers may be what sets the prices
        else:
            self._settle("price", candidates)

    def _settle_currency(self) -> None:
        """Choose the currencies' column: the one so headed, else the one nearest the prices.

        Such a column is about the prices, unless their own heading names a currency.
        """
        if "currency" in self.answer or "price" not in self.chosen:
            return
        if self.heading_currency:
            self.chosen.pop("currency", None)
        elif "currency" not in self.chosen:
            found = [i for i in self.unused if self._mostly_fits(i, is_surely_a_currency)]
            if found:
                self.chosen["currency"] = min(found, key=lambda i: abs(i - self.chosen["price"]))

    def _holds_tier_names(self, index: int) -> bool:
        """Whether a column holds differing words, such as “Gold”, while no other gives tiers."""
        cells = self._cells(index)
        are_words = all(re.fullmatch(r"[^\W\d_][^\d]{2,}", cell) for cell in cells)
        return are_words and len(set(cells)) > 1 and "tier" not in {*self.chosen, *self.answer}

    def _is_a_total_of(self, unit: int, total: int) -> bool:
        """Whether some third column holds a quantity that turns the one into the other."""
        for quantity in {*range(len(self.header))} - {unit, total}:
            with suppress(UnusableError, IndexError):
                terms = [
                    [read_amount(row.cells[index]) for index in (unit, quantity, total)]
                    for row in self._rows
                ]
                if all(count >= 1 and each * count == whole for each, count, whole in terms):
                    return any(each != whole for each, _, whole in terms)
        return False

    def _notice_choices(self, was_named: bool) -> None:
        idle = (index for index in self.unused if not is_status_heading(self.header[index]))
        unused = [quoted(self.header[index]) for index in idle if self.header[index]]
        messages = [f"These columns were not used: {in_words(unused)}."] if unused else []
        if "price" in self.chosen and (unused or not was_named):
            messages.insert(0, f"Prices were read from {label(self.header, self.chosen['price'])}.")
        if unused and not self.chosen.keys() & {"name", "alt"}:
            answer = Option("columns", "name=HEADING")
            messages.append(Message("If one holds the ads’ names, set ", answer, "."))
        if self._other_prices:
            others = " or ".join(label(self.header, i) for i in self._other_prices[:_MOST_OFFERED])
            messages.append(f"The price could also be {others}.")
        if messages:
            remedies = self._remedies("price", self._other_prices)
            message = Message(messages[0], *(" " + each for each in messages[1:]))
            self._findings.notice(self._line, "unused_columns", message, remedies)

    def _remedies(self, role: str, candidates: Sequence[int | None]) -> tuple[Remedy, ...]:
        """Return a remedy for each candidate column of a role; None stands for no column.

        Each is a whole answer, with the best guess for the other open choices.
        """

        def wording(index: int | None) -> str:
            if index is None:
                return "Use tiers" if "tier" in self.chosen else f"Use no {role}"
            return f"Use {label(self.header, index)} as the {role}"

        guesses = {other: found[0] for other, found in self._open.items() if found}
        return tuple(
            Remedy(wording(index), {"columns": self.written({**guesses, role: index})})
            for index in candidates[:_MOST_OFFERED]
        )

    def _open_choice_error(self, is_wall: bool) -> UnusableError:
        """Return the error that asks the user about the first choice that is still open."""
        role, candidates = next(iter(self._open.items()))
        if not candidates:
            rates = [cell for cell in self.header if role == "price" and is_a_rate(cell)]
            cause = (
                f" {quoted(rates[0])} is a rate, and not what an ad pays in all." if rates else ""
            )
            if role in self.answer:
                cause += f" You chose none, but {_WHY_NEEDED[role]}."
            fault = f"No column {_NEEDED[role]}.{cause} Add one named “{role}”. Or set "
            message = Message(fault, Option("columns", f"{role}=HEADING"), ".")
            if role == "price":
                message += Message(
                    " A sponsor wall needs no prices: for that, set ",
                    Option("sizing", "equal"),
                    ".",
                )
            return UnusableError("bad_header", message, question=self.question)
        may_decline = role == "url" or (role == "price" and (is_wall or "tier" in self.chosen))
        declining = [None] if may_decline else []
        remedies = self._remedies(role, [*candidates[: _MOST_OFFERED - 1], *declining])
        names = " or ".join(label(self.header, index) for index in candidates[:_MOST_OFFERED])
        answer = Option("columns", remedies[0].options["columns"])
        message = Message(
            f"Which column {_NEEDED[role]}: {names}? For the first, set ", answer, "."
        )
        return UnusableError("bad_header", message, remedies, self.question)
