"""Exact amounts of money."""

import math
from collections.abc import Iterable, Sequence
from decimal import MAX_PREC, Context, Decimal, InvalidOperation, localcontext
from fractions import Fraction
from functools import reduce

Amount = Decimal | int | float | str

_EXACT = Context(prec=MAX_PREC)
_ZERO = Decimal(0)
_SHARE_PLACES = 6


def to_money(amount: Amount, what: str) -> Decimal:
    """Read an amount as it was written: the float 0.1 is one tenth."""
    try:
        money = Decimal(str(amount))
    except InvalidOperation:
        money = Decimal("NaN")
    if not money.is_finite() or money < 0:
        raise ValueError(f"{what} must be a number, zero or more, not {amount!r}.")
    return money


def total(amounts: Iterable[Decimal]) -> Decimal:
    """Add amounts without rounding, however many digits they have."""
    return reduce(_EXACT.add, amounts, _ZERO)


def difference(amount: Decimal, less: Decimal) -> Decimal:
    """Subtract without rounding."""
    return _EXACT.subtract(amount, less)


def multiple(amount: Decimal, count: int) -> Decimal:
    """Multiply without rounding."""
    return _EXACT.multiply(amount, count)


def in_whole_units(amounts: Sequence[Decimal]) -> tuple[int, list[int]]:
    """Return the least denominator that serves all amounts, and their numerators."""
    scale = 10 ** -int(total(amounts).as_tuple().exponent)
    with localcontext(_EXACT):
        units = list(map(int, amounts if scale == 1 else map(Decimal(scale).__mul__, amounts)))
    common = math.gcd(scale, *units)
    return scale // common, units if common == 1 else [each // common for each in units]


def billing_places(prices: Iterable[Decimal]) -> int:
    """Return the decimals to which bills are rounded: the most exact price's, and at least two."""
    return max(2, -int(total(prices).as_tuple().exponent))


def split_evenly(amount: Decimal, count: int) -> tuple[Decimal, Decimal, int]:
    """Split an amount into parts that add up exactly, in cents or its own places.

    Returns the smaller part, the part that is one cent more, and how many are the larger.
    """
    if count == 1:
        return amount, amount, 0
    places = billing_places([amount])
    each, odd = divmod(int(amount.scaleb(places, _EXACT)), count)
    return Decimal(each).scaleb(-places, _EXACT), Decimal(each + 1).scaleb(-places, _EXACT), odd


def share_of(amount: Decimal, part: int, whole: int, places: int) -> Decimal:
    """Return `part` of `whole` parts of an amount, to so many places, with a half rounded up."""
    digits = math.floor(Fraction(amount) * part / whole * 10**places + Fraction(1, 2))
    return Decimal(digits).scaleb(-places, _EXACT)


def to_decimal(amount: Fraction, denominator: int) -> Decimal:
    """Write an amount in which prices are multiples of 1/`denominator`.

    Sums of prices stay exact. A share of the banner's price may have no last digit, and is
    rounded six places after the prices' own.
    """
    places = 0
    while 10**places % denominator:
        places += 1
    places += _SHARE_PLACES
    digits = round(amount * 10**places)
    while places and digits % 10 == 0:
        digits, places = digits // 10, places - 1
    return Decimal(digits).scaleb(-places, _EXACT)
