"""A bound with a bug in it is noticed, and never reaches a user as a proof."""

import pytest

from allocation.packing import schedule
from allocation.packing.bounds import relaxations
from tests.packing.instances import Instance


def halve(monkeypatch, name):
    original = getattr(relaxations, name)

    def halved(*arguments):
        found = original(*arguments)
        return found // 2 if isinstance(found, int) else found._replace(bound=found.bound // 2)

    monkeypatch.setattr(relaxations, name, halved)


@pytest.mark.parametrize("algorithm", ["best", "orthogonal"])
@pytest.mark.parametrize(
    ("bound", "instance"),
    [
        ("knapsack_bound", Instance(1, 40)),
        ("lagrangian_relaxation", Instance(1, 110, slots=3)),
        ("zone_bound", Instance(1, 40, zones="centre")),
    ],
)
def test_a_halved_bound_warns_and_proves_nothing(monkeypatch, algorithm, bound, instance):
    def solved():
        plan = schedule(instance.ads, instance.banner, instance.slots, algorithm, effort=0.02)
        return plan.revenue, plan.upper_bound, plan.proven_optimal

    revenue, true_bound, _ = solved()
    halve(monkeypatch, bound)
    with pytest.warns(relaxations.InvalidBoundWarning):
        found, reported_bound, is_proven = solved()
    assert (found, is_proven) == (revenue, False)
    assert reported_bound >= true_bound


def test_that_warning_fails_any_other_test(monkeypatch):
    halve(monkeypatch, "knapsack_bound")
    with pytest.raises(relaxations.InvalidBoundWarning):
        schedule(Instance(1, 40).ads, Instance(1, 40).banner, 1, effort=0.02)
