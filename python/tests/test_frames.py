"""DataFrames and other values of Python's are read as sheets and files are."""

import io
import zipfile
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import restructure

pytestmark = pytest.mark.filterwarnings("error")


def knapsack(items, **keys):
    return {"problem": "knapsack", "items": items, "capacity": 10, **keys}


def projects():
    return pd.DataFrame({"id": ["007", "=b", "c"], "value": [4, 7.125, 9], "weight": [6, 5, 5]})


def test_a_frame_gives_what_its_file_gives():
    frame = pd.read_csv("instances/territories/accounts.csv")
    columns = {"id": "Account", "lat": "Latitude", "lon": "Longitude", "size": "Hours", "current": "Owner"}
    reps = pd.read_csv("instances/territories/reps.csv").set_axis(["id", "lat", "lon"], axis=1)
    instance = {"problem": "assignment", "values": "distance", "defaults": {"move_cost": 1}, "slots": reps}
    plan = restructure.solve({**instance, "items": {"file": frame, "columns": columns}, "tolerance": "15%"}, budget=5)
    assert plan.to_dict() == restructure.solve("instances/territories/plan.toml").to_dict()


def test_an_extra_column_is_a_warning_at_the_callers_line():
    with pytest.warns(restructure.InputWarning, match="`items`.*owner") as caught:
        plan = restructure.solve(knapsack(projects().assign(owner="x")))
    assert (plan.value, caught[0].filename) == (16.125, __file__)


@pytest.mark.parametrize("empty", [None, np.nan, pd.NA])
def test_an_empty_cell_takes_the_default(empty):
    items = projects().assign(add_cost=pd.Series([1, empty, 2], dtype=object))
    assert restructure.solve(knapsack(items, defaults={"add_cost": 30})).cost == 32


def test_ids_stay_text_on_the_way_in_and_out():
    changes = restructure.solve(knapsack(projects(), current=["007"])).to_pandas()
    assert list(changes["deleted"].dropna()) + list(changes["added"].dropna()) == ["007", "=b", "c"]
    assert (list(changes["value"]), changes["forced"].dtype) == ([-4, 7.125, 9], bool)


def test_an_index_of_ids_is_read_and_one_of_positions_is_not():
    indexed = projects().set_index("id")
    for items in [indexed, indexed.rename_axis(None), projects().iloc[[2, 1]], projects().convert_dtypes()]:
        assert sorted(restructure.solve(knapsack(items)).solution) == ["=b", "c"]


def test_whole_floats_name_the_same_slots_as_integers():
    items = pd.DataFrame({"id": [1, 2, 3], "size": [1, 1, 1], "current": [10, 10, None]})
    plan = restructure.solve({"problem": "load-balance", "items": items, "slots": pd.Series([10, 20, 30])})
    assert (plan.value, len(plan.moves)) == (1, 2)


def test_a_matrix_may_be_a_frame_or_an_array():
    cells = np.array([[1.0, 5.0], [4.0, np.nan]])
    named = pd.DataFrame(cells, index=["a", "b"], columns=["x", "y"])
    assert restructure.solve({"problem": "assignment", "values": named}).solution == [["a", "y"], ["b", "x"]]
    for values in [cells, pd.DataFrame(cells)]:
        assert restructure.solve({"problem": "assignment", "values": values}).value == 9


def test_links_and_cells_with_parts_may_be_in_frames():
    items = pd.DataFrame({"id": ["a", "b"], "size": [{"cpu": 1, "ram": 2}] * 2, "current": ["x", "x"]})
    slots = [{"id": it, "capacity": {"cpu": np.int64(4), "ram": float("inf")}} for it in "xy"]
    rules = [{"rule": "apart", "links": pd.DataFrame({"from": ["a"], "to": ["b"]})}]
    plan = restructure.solve({"problem": "bin-packing", "items": items, "slots": slots, "rules": rules})
    assert (plan.value, plan.current["feasible"]) == (2, False)


def test_a_solution_may_be_a_result_a_list_or_a_frame():
    instance = knapsack(projects())
    plan = restructure.solve(instance)
    for solution in [plan, plan.to_dict(), ["=b", "c"], {"=b", "c"}, plan.to_pandas(whole=True), projects()["id"][1:]]:
        assert restructure.check(instance, solution).value == 16.125
    assert restructure.solve({**instance, "current": plan}).cost == 0


def test_flags_take_numbers_text_and_dicts():
    path = "instances/several-criteria.toml"
    kinds = restructure.solve(path).budget
    assert restructure.solve(path, budget=dict.fromkeys(kinds, Decimal("1000.5"))).budget == dict.fromkeys(
        kinds, 1000.5
    )
    plan = restructure.solve("instances/servers.toml", budget=float("inf"), require=("chat", "milan"), time_limit=None)
    assert (plan.budget, ["chat", "milan"] in plan.solution) == (None, True)


def test_infeasibility_is_a_status():
    plan = restructure.solve("instances/servers.toml", budget=0)
    assert (plan.status, plan.value, len(plan.to_pandas())) == ("infeasible", None, 0)


def test_users_text_stays_text_in_html_and_reaches_the_workbook():
    items = projects().assign(id=["<b>", "</style>", "c"])
    plan = restructure.solve(knapsack(items))
    assert "&lt;/style&gt;" in plan._repr_html_() and plan._repr_html_().count("</style>") == 1
    assert b"&lt;b&gt;" in zipfile.ZipFile(io.BytesIO(plan.to_xlsx())).read("xl/sharedStrings.xml")


def test_bad_input_names_its_place():
    with pytest.raises(restructure.InputError) as refusal:
        restructure.solve(knapsack(projects().assign(weight=[6, "heavy", 5])))
    assert refusal.value.place.startswith("the DataFrame `items`:3") and refusal.value.remedy


@pytest.mark.parametrize(
    "flags", [{"budget": "much"}, {"threads": -1}, {"method": "magic"}, {"time_limit": -1}, {"points": 3}], ids=str
)
def test_a_bad_flag_is_named(flags):
    with pytest.raises(restructure.InputError) as refusal:
        restructure.solve(knapsack(projects()), **flags)
    assert next(iter(flags)) in refusal.value.place


def test_what_is_no_instance_is_refused():
    endless = knapsack([])
    endless["items"].append(endless)
    for instance in [projects(), None, knapsack(object()), endless, "nothing.toml"]:
        with pytest.raises(restructure.InputError):
            restructure.solve(instance)
    with pytest.raises(TypeError, match="bugdet"):
        restructure.solve(knapsack(projects()), bugdet=1)
