"""How the slots of a run lie against those of the result that it keeps."""

from allocation.findings import Finding, InputError, Message, Option, Remedy
from allocation.options import Options
from allocation.options.notation import parse_start
from allocation.selling.keeping.earlier import Earlier


def slots_passed(earlier: Earlier, options: Options) -> int:
    """Return by how many slots the start has moved on.

    Raises `InputError` unless both are calendars with the same periods, or neither is a calendar.
    """
    if options.is_wall:
        fault = "A wall places every ad anew. Make no wall, or leave out "
        raise _refusal("sizing", Message(fault, Option("keep"), "."))
    if not earlier.spans:
        if options.start:
            fault = "The kept result is not a calendar. Give no first day, or leave out "
            raise _refusal("start", Message(fault, Option("keep"), "."))
        return 0
    first, period = earlier.spans[0].first, earlier.period
    if not options.start or options.period != period:
        message = (
            f"The kept result is a calendar of {period}s from {first}. Give that period, and that "
            "first day or a later one."
        )
        same = {"start": options.start or str(first), "period": period}
        slots = {} if options.start else {"slots": str(len(earlier.slots))}
        remedy = Remedy("Go on with its calendar", same | slots)
        raise _refusal("period" if options.start else "start", message, remedy)
    start = parse_start(options.start)
    number = max(1, earlier.periods.number_of(start))
    if start != (nearest := earlier.periods.first_day(number)):
        message = (
            f"The kept calendar starts on {first}, and may only move forward by whole {period}s. "
            f"Start on {nearest}."
        )
        raise _refusal("start", message, Remedy(f"Start on {nearest}", {"start": str(nearest)}))
    return number - 1


def _refusal(option: str, message: str, *remedies: Remedy) -> InputError:
    return InputError([Finding(option, None, "bad_option", message, remedies)])
