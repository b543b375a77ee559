"""Other packing solvers. Runs under any Python that has them, so it imports nothing of ours.

python benchmarks/peers.py revenue SECONDS < instance.json   prints PackingSolver's revenue
python benchmarks/peers.py bins SECONDS < instance.json      … its number of banners
python benchmarks/peers.py room SECONDS < instances.json     … whether CP-SAT fits all the ads
"""

import json
import os
import sys
import threading
import time
from collections import Counter

LONGEST_WAIT = 30  # seconds, for PackingSolver's first layout


def best_of_packingsolver(problem, value_of, seconds):
    """Returns the value of its best layout, or 0, and the seconds that its first one took.

    Where many ads fit on a banner, it first spends a second or more on combining them into blocks,
    and has no layout if its own time limit ends before that. So it gets none: its `seconds` start
    with its first layout. It cannot be stopped, so the caller must then end this process.
    """
    from packingsolver import rectangle

    values, has_answered = [0], threading.Event()

    def note(output):
        if value := value_of(output.solution):
            values.append(value)
            has_answered.set()

    def solve():
        try:
            note(rectangle.optimize(problem, settings))
        finally:
            has_answered.set()

    settings = rectangle.OptimizeParameters()
    settings.verbosity_level, settings.new_solution_callback = 0, note
    solver, started = threading.Thread(target=solve, daemon=True), time.perf_counter()
    solver.start()
    has_answered.wait(LONGEST_WAIT)
    first_after = time.perf_counter() - started
    solver.join(seconds)
    return values[-1], first_after


def revenue_with_packingsolver(instance, seconds):
    from packingsolver import rectangle

    problem = rectangle.InstanceBuilder()
    problem.set_objective(rectangle.Objective.Knapsack)
    problem.add_bin_type(instance["width"], instance["height"])
    for ad, copies in Counter(tuple(ad) for ad in instance["ads"]).items():
        problem.add_item_type(*ad[:2], profit=ad[2], copies=copies, oriented=True)
    return best_of_packingsolver(problem.build(), lambda found: round(found.profit()), seconds)


def banners_with_packingsolver(instance, seconds):
    """Only a layout of every ad counts."""
    from packingsolver import rectangle

    def banners(found):
        return found.number_of_bins() * (found.number_of_items() == len(instance["ads"]))

    problem = rectangle.InstanceBuilder()
    problem.set_objective(rectangle.Objective.BinPacking)
    problem.add_bin_type(instance["width"], instance["height"], copies=len(instance["ads"]))
    for size, copies in Counter(tuple(ad[:2]) for ad in instance["ads"]).items():
        problem.add_item_type(*size, copies=copies, oriented=True)
    return best_of_packingsolver(problem.build(), banners, seconds)


def room_with_cp_sat(instance, seconds):
    """1 if all ads fit, 0 if it is proven that they do not, and -1 if time ran out.

    An ad is its width and height, followed by its x and y if it may not move.
    """
    from ortools.sat.python import cp_model

    model, sides = cp_model.CpModel(), (instance["width"], instance["height"])
    gap, margin, plain, padded = instance["gap"], instance["margin"], ([], []), ([], [])
    for ad in instance["ads"]:
        for axis, side in enumerate(sides):
            if ad[axis] > side - 2 * margin:
                return 0
            start = model.new_int_var(margin, side - margin - ad[axis], "")
            if ad[2:]:
                model.add(start == ad[2 + axis])
            plain[axis].append(model.new_fixed_size_interval_var(start, ad[axis], ""))
            padded[axis].append(model.new_fixed_size_interval_var(start, ad[axis] + gap, ""))
    model.add_no_overlap_2d(*padded)
    for axis in (0, 1):  # redundant: the ads that a line crosses fit along it
        lengths = [ad[1 - axis] + gap for ad in instance["ads"]]
        model.add_cumulative(padded[axis], lengths, sides[1 - axis] - 2 * margin + gap)
    for x, y, width, height in instance["reserved"]:  # ads may touch these
        across = model.new_fixed_size_interval_var(x, width, "")
        down = model.new_fixed_size_interval_var(y, height, "")
        model.add_no_overlap_2d([*plain[0], across], [*plain[1], down])
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, seconds
    answers = {cp_model.OPTIMAL: 1, cp_model.FEASIBLE: 1, cp_model.INFEASIBLE: 0}
    return answers.get(solver.solve(model), -1)


if __name__ == "__main__":
    question, seconds, given = sys.argv[1], float(sys.argv[2]), json.load(sys.stdin)
    if question == "room":
        print(json.dumps([room_with_cp_sat(each, seconds) for each in given]))
    else:
        solve = {"revenue": revenue_with_packingsolver, "bins": banners_with_packingsolver}
        print(json.dumps(solve[question](given, seconds)), flush=True)
        os._exit(0)  # its threads may still be searching
