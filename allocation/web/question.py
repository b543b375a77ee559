"""The step that asks which column is which and what each tier pays.

Its answers become the options `columns` and `tiers`.
"""

from contextlib import suppress
from typing import Any

from django.http import QueryDict

from allocation.findings import Question
from allocation.intake.lists.answers import key
from allocation.intake.lists.columns import ROLES
from allocation.options.notation import Tier, parse_tiers, tier_key

_MOST_TIERS = 50


def question_context(question: Question, tiers: str) -> dict[str, Any]:
    """Return the question's template context, filled in with the guess and the option `tiers`."""
    roles = {index: role for role, index in question.guess.items()}
    known: dict[str, Tier] = {}
    with suppress(ValueError):  # the page says what is wrong with them
        known = parse_tiers(tiers)
    columns = [
        {
            "heading": heading or f"Column {index + 1}",
            "key": key(question.header, index),
            "role": roles.get(index),
            "cells": [row[index] for row in question.rows],
        }
        for index, heading in enumerate(question.header)
    ]
    return {
        "columns": columns,
        "roles": ROLES,
        "guessed": ",".join(dict.fromkeys([*question.guess, *question.asked])),
        "tiers": [(name, known.get(tier_key(name))) for name in question.tiers[:_MOST_TIERS]],
        "tiers_come_first": "price" not in question.guess and bool(question.tiers),
    }


def answered_options(data: QueryDict) -> dict[str, str]:
    """Turn the posted answers into options. There are none if the form held no question."""
    if "guessed" not in data:
        return {}
    chosen = [choice for choice in data.getlist("column") if choice]
    roles = {choice.partition("=")[0] for choice in chosen}
    declined = [
        f"{role}=" for role in data.get("guessed", "").split(",") if role and role not in roles
    ]
    options = {"columns": ";".join(chosen + declined)}
    if "tier_name" in data:
        terms = zip(*map(data.getlist, ("tier_name", "tier_price", "tier_size")), strict=False)
        options["tiers"] = ";".join(
            f"{name.replace(';', ' ')}={price.strip()}@{size.strip()}".removesuffix("@")
            for name, price, size in terms
            if (price + size).strip()
        )
    return options
