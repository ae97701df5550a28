"""The benchmark's arithmetic for regret, on made-up times."""

import importlib
import random
from pathlib import Path
from statistics import geometric_mean

import pytest


@pytest.fixture
def regret(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benches")
    return importlib.import_module("regret")


class Setting:
    """Takes the given time on each variant, and notes how long it was allowed to run."""

    def __init__(self, *times):
        self.times = times
        self.spent = []

    def __call__(self, index, cap):
        self.spent.append(min(self.times[index], cap))
        return self.times[index] if self.times[index] <= cap else None


def test_the_best_setting_is_chosen_after_the_mean_over_shuffles(regret):
    found = regret.compare([4, 16], {"first": Setting(1, 16), "second": Setting(9, 1)})
    assert found.best_setting == "second"
    assert (found.default, found.best, found.regret) == pytest.approx((8, 3, 8 / 3))


def test_a_default_that_beats_every_setting_has_a_regret_of_one(regret):
    found = regret.compare([1, 4], {"slow": Setting(3, 3), "hopeless": Setting(500, 500)})
    assert (found.best_setting, found.regret) == (regret.DEFAULT, 1)


def test_a_refutation_is_stopped_at_the_best_time_so_far(regret):
    settings = {"before": Setting(50), "best": Setting(2), "after": Setting(50)}
    assert regret.compare([10], settings).regret == pytest.approx(5)
    assert settings["before"].spent == pytest.approx([10])
    assert settings["after"].spent == pytest.approx([2])


def test_a_hopeless_setting_costs_little_more_than_the_best(regret):
    hopeless = Setting(500, 500, 500)
    assert regret.mean_if_under(1, 3, hopeless) is None
    assert len(hopeless.spent) == 3
    assert sum(hopeless.spent) < 5


def test_a_lucky_shuffle_makes_up_for_a_stopped_run(regret):
    assert regret.mean_if_under(1, 2, Setting(25, 0.01)) == pytest.approx(0.5)


def test_a_stopped_run_is_not_taken_for_a_finished_one(regret):
    assert regret.mean_if_under(1, 2, Setting(500, 0.01)) is None


def test_stopping_runs_never_changes_the_result(regret):
    rng = random.Random(1)
    for _ in range(500):
        variants = rng.randint(1, 4)
        default, *forced = ([10 ** rng.uniform(-2, 2) for _ in range(variants)] for _ in range(5))
        found = regret.compare(default, {str(times): Setting(*times) for times in forced})
        assert found.best == pytest.approx(min(map(geometric_mean, [default, *forced])))


def test_the_mean_covers_all_files_and_the_worst_only_refutations(regret):
    files = [
        regret.Judged("a", "SAT", regret.Comparison(32, "forced", 1)),
        regret.Judged("b", "UNSAT", regret.Comparison(6, "forced", 3)),
        regret.Judged("c", "UNSAT", regret.Comparison(5, regret.DEFAULT, 5)),
    ]
    assert regret.mean_regret(files) == pytest.approx(4)
    assert regret.worst_refutation(files) == 2
    assert regret.worst_refutation(files[:1]) is None
