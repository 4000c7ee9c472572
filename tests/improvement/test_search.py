"""The search against trying every combination, with a cheap stand-in for the model."""

import itertools

import numpy as np
import pytest

from anechoic.improvement import surrogate
from anechoic.improvement.combinations import Combinations
from anechoic.improvement.search import ROUNDING_DB, search, usual_budget

FREQUENCY_MHZ = np.tile(np.arange(30.0, 60), 3)


class Reflections:
    """Each option weakens one of six reflections, or strengthens it, so the options interact."""

    def __init__(self, seed, options, impossible=0.0):
        self.random = random = np.random.default_rng(seed)
        phase = random.uniform(0, 7, (6, 3, 1)) + random.uniform(0.05, 0.4, (6, 3, 1)) * range(30)
        self.reflections = 0.1 * np.exp(1j * phase).reshape(6, -1)
        self.factors = np.ones((options, 6))
        touched = np.arange(options), random.integers(0, 6, options)
        self.factors[touched] = random.choice([0.3, 0.5, 0.7, 0.8, 1, 1.3], options)
        self.costs = random.integers(0, 12, options).tolist()
        pairs = itertools.combinations(range(options), 2)
        self.impossible = [set(pair) for pair in pairs if random.random() < impossible]
        self.sweeps = set()

    def identity(self, choice):
        if not any(pair <= set(choice) for pair in self.impossible):
            return self.factors[list(choice)].prod(axis=0).round(9).tobytes()
        return None

    def exact_db(self, choice):
        return 20 * np.log10(abs(1 + self.factors[list(choice)].prod(axis=0) @ self.reflections))

    def sweep(self, choice):
        self.sweeps.add(choice)
        return self.exact_db(choice)

    def probe(self, choice, points):
        assert len(set(FREQUENCY_MHZ[points])) == 1
        error_db = self.random.uniform(-0.1, 0.1, len(points))
        return self.exact_db(choice)[points] + error_db, np.full(len(points), 0.1)

    def worst_db(self, choice):
        return abs(self.exact_db(choice)).max()


def every_choice(count):
    return [x for size in range(count + 1) for x in itertools.combinations(range(count), size)]


def run(model, limit_db, groups=None, budget=None):
    combinations = Combinations(model.costs, groups or [None] * len(model.costs))
    allowed_db = np.full(len(FREQUENCY_MHZ), limit_db)
    budget = budget or usual_budget(combinations)
    return combinations, search(combinations, model, FREQUENCY_MHZ, allowed_db, budget)


@pytest.mark.parametrize("groups", [[None] * 7, ["a", None, "b", "a", "a", None, "b"]])
def test_every_combination_comes_once_and_in_order_of_cost(groups):
    combinations = Combinations([5, 0, 0.1, 0.2, 0.3, 5, 2], groups)
    named = ([groups[n] for n in choice if groups[n]] for choice in every_choice(7))
    allowed = [x for x, g in zip(every_choice(7), named, strict=True) if len(set(g)) == len(g)]
    found = list(combinations.by_rank())
    assert sorted(found) == sorted(allowed)
    assert len(found) == combinations.count
    assert found == sorted(found, key=combinations.rank)


def test_the_cheapest_of_a_great_many_come_at_once():
    combinations = Combinations([2.0**n for n in range(50)], [None] * 50)
    first = itertools.islice(combinations.by_rank(), 100)
    assert [combinations.cost(choice) for choice in first] == list(range(100))


def test_few_options_give_what_trying_every_combination_gives():
    kinds = set()
    for seed in range(120):
        count = 1 + seed % 8
        model = Reflections(seed, count, impossible=0.1)
        limit_db = model.worst_db(()) * model.random.uniform(0.4, 1.05)
        combinations, outcome = run(model, limit_db)
        worst = {x: model.worst_db(x) for x in every_choice(count) if model.identity(x)}
        passing = [x for x, db in worst.items() if db < limit_db + ROUNDING_DB]
        best = outcome.swept[0]
        assert outcome.proven
        assert best.passes == bool(passing)
        if passing:
            expected = min(passing, key=lambda x: (combinations.rank(x), worst[x]))
            assert combinations.rank(best.choice) == combinations.rank(expected)
            assert worst[best.choice] == pytest.approx(worst[expected])
        else:
            assert worst[best.choice] == pytest.approx(min(worst.values()), abs=0.01)
        for trial in outcome.swept:
            assert trial.excess_db == pytest.approx(worst[trial.choice] - limit_db)
        assert all(x.excess_db <= worst[x.choice] - limit_db for x in outcome.rejected_by_probes)
        kinds.add(min(len(best.choice), 2) if passing else "miss")
    assert kinds == {0, 1, 2, "miss"}


def cheapest_of_all(model, limit_db):
    """By arrays over all combinations, which are filtered point by point."""
    factors, costs = np.ones((1, 6), np.float32), np.zeros(1)
    for own, cost in zip(model.factors.astype(np.float32), model.costs, strict=True):
        factors, costs = np.vstack([factors, factors * own]), np.r_[costs, costs + cost]
    for point in np.argsort(-abs(model.exact_db(()))):
        field = 1 + factors @ model.reflections[:, point]
        kept = abs(20 * np.log10(abs(field))) < limit_db + ROUNDING_DB
        factors, costs = factors[kept], costs[kept]
    return costs.min(initial=np.inf)


def test_sixteen_options_stay_within_the_budget_and_claim_no_false_proof():
    dearer, proofs = [], set()
    for seed in range(12):
        model = Reflections(seed, 16)
        limit_db = model.worst_db(()) * (0.5, 0.6, 0.8)[seed % 3]
        combinations, outcome = run(model, limit_db)
        best, cheapest = outcome.swept[0], cheapest_of_all(model, limit_db)
        assert outcome.work < usual_budget(combinations) + 6
        assert best.excess_db == pytest.approx(model.worst_db(best.choice) - limit_db)
        assert best.passes == (cheapest < np.inf)
        if best.passes:
            dearer.append(combinations.cost(best.choice) - cheapest)
            assert not (outcome.proven and dearer[-1])
        proofs.add(outcome.proven)
    assert proofs == {True, False}
    assert np.mean(np.array(dearer) == 0) >= 0.8


def test_more_options_than_the_surrogate_takes(monkeypatch):
    monkeypatch.setattr(surrogate, "MOST_OPTIONS", 15)
    model = Reflections(3, 30)
    model.costs = [cost + 5 for cost in model.costs]
    _, outcome = run(model, 0.4 * model.worst_db(()))
    assert outcome.swept[0].passes
    assert not outcome.proven


def test_a_budget_that_runs_out_proves_nothing():
    _, outcome = run(Reflections(1, 8), limit_db=0.01, budget=3)
    assert not outcome.proven
    assert not outcome.swept[0].passes


def test_the_surrogate_keeps_to_the_groups():
    groups = [str(option // 2) for option in range(16)]
    model = Reflections(2, 16)
    run(model, 0.4 * model.worst_db(()), groups)
    assert max(map(len, model.sweeps)) > 2
    assert all(len({groups[n] for n in choice}) == len(choice) for choice in model.sweeps)
