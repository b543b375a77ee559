"""Other packing solvers. Runs under any Python that has them, so it imports nothing of ours.

python benchmarks/peers.py            lists the installed ones
python benchmarks/peers.py NAME SECONDS < instances.json      prints a revenue for each
python benchmarks/peers.py bins SECONDS < instances.json      … PackingSolver's number of banners
python benchmarks/peers.py room SECONDS < instances.json      … whether CP-SAT fits all the ads
"""

import json
import sys
from collections import Counter
from importlib.util import find_spec
from itertools import product


def with_packingsolver(instance, seconds):
    from packingsolver import rectangle

    problem = rectangle.InstanceBuilder()
    problem.set_objective(rectangle.Objective.Knapsack)
    problem.add_bin_type(instance["width"], instance["height"])
    for ad, copies in Counter(tuple(ad) for ad in instance["ads"]).items():
        problem.add_item_type(*ad[:2], profit=ad[2], copies=copies, oriented=True)
    settings = rectangle.OptimizeParameters()
    settings.time_limit, settings.verbosity_level = seconds, 0
    return rectangle.optimize(problem.build(), settings).solution.profit()


def banners_with_packingsolver(instance, seconds):
    """0 if it did not place every ad."""
    from packingsolver import rectangle

    problem = rectangle.InstanceBuilder()
    problem.set_objective(rectangle.Objective.BinPacking)
    problem.add_bin_type(instance["width"], instance["height"], copies=len(instance["ads"]))
    for size, copies in Counter(tuple(ad[:2]) for ad in instance["ads"]).items():
        problem.add_item_type(*size, copies=copies, oriented=True)
    settings = rectangle.OptimizeParameters()
    settings.time_limit, settings.verbosity_level = seconds, 0
    try:
        solution = rectangle.optimize(problem.build(), settings).solution
    except MemoryError:
        return 0
    return solution.number_of_bins() * (solution.number_of_items() == len(instance["ads"]))


def with_cp_sat(instance, seconds):
    """Optional intervals under one no-overlap constraint, and the area as a redundant one."""
    from ortools.sat.python import cp_model

    model, sides = cp_model.CpModel(), (instance["width"], instance["height"])
    intervals, area, revenue = ([], []), [], []
    for *size, price in instance["ads"]:
        placed = model.new_bool_var("")
        for axis, length, side in zip(intervals, size, sides, strict=True):
            start = model.new_int_var(0, side - length, "")
            axis.append(model.new_optional_fixed_size_interval_var(start, length, placed, ""))
        area.append(size[0] * size[1] * placed)
        revenue.append(price * placed)
    model.add_no_overlap_2d(*intervals)
    model.add(sum(area) <= sides[0] * sides[1])
    model.maximize(sum(revenue))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 2, seconds
    found = solver.solve(model) in (cp_model.FEASIBLE, cp_model.OPTIMAL)
    return solver.objective_value if found else 0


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


def with_rectpack(instance, seconds):
    """It knows neither prices nor time, so it gets six passes, however long they take."""
    import rectpack

    def one_pass(rule, rank):
        packer = rectpack.newPacker(pack_algo=rule, sort_algo=rectpack.SORT_NONE, rotation=False)
        packer.add_bin(instance["width"], instance["height"])
        for width, height, price in sorted(instance["ads"], key=lambda ad: -rank(*ad)):
            packer.add_rect(width, height, rid=price)
        packer.pack()
        return sum(price for *_, price in packer.rect_list())

    ranks = (lambda w, h, p: p, lambda w, h, p: w * h, lambda w, h, p: p / (w * h))
    rules = (rectpack.MaxRectsBl, rectpack.MaxRectsBssf)
    return max(one_pass(rule, rank) for rule, rank in product(rules, ranks))


PEERS = {
    "PackingSolver": ("packingsolver", with_packingsolver),
    "CP-SAT": ("ortools", with_cp_sat),
    "rectpack": ("rectpack", with_rectpack),
}

if __name__ == "__main__":
    if len(sys.argv) == 1:
        print(json.dumps([name for name, (module, _) in PEERS.items() if find_spec(module)]))
    else:
        questions = {"bins": banners_with_packingsolver, "room": room_with_cp_sat}
        solve = questions.get(sys.argv[1]) or PEERS[sys.argv[1]][1]
        print(json.dumps([round(solve(each, float(sys.argv[2]))) for each in json.load(sys.stdin)]))
