import pytest

from cobra_matcher.model.arrays import ints
from cobra_matcher.optim.cpsat import CpModel, one_way_arcs, solve


def test_an_invalid_model_is_a_bug_and_not_an_open_question():
    model = CpModel()
    model.new_int_var(1, 0, "")
    with pytest.raises(AssertionError, match="report this bug"):
        solve(model, 1)


@pytest.mark.parametrize(("opened", "feasible"), [([0, 1, 2], True), ([0, 3], False)])
def test_a_cycle_may_be_open_but_not_an_arc_and_its_reverse(opened, feasible):
    model = CpModel()
    arcs = list(one_way_arcs(model, ints([0, 1, 2, 1]), ints([1, 2, 0, 0])))
    model.add_bool_and([arcs[at] for at in opened])
    result = solve(model, 1)
    assert (result.found, result.proven) == (feasible, True)


def test_a_search_with_no_effort_proves_nothing():
    model = CpModel()
    model.add_all_different([model.new_int_var(0, 20, "") for _ in range(21)])
    result = solve(model, 0, presolve=False)
    assert (result.found, result.proven) == (False, False)
