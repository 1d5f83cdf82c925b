import hashlib
import inspect
import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from conftest import CLONE, DATA, command, from_command_line

import mergerlab


def test_every_rpc_has_a_typed_method(lab):
    for family in ["platform", "dynamicmerger", "auction", "retail"]:
        source = (CLONE / f"proto/mergerlab/{family}/v1/service.proto").read_text()
        for name in re.findall(r"rpc (\w+)\(", source):
            method = getattr(getattr(lab, family), re.sub(r"\B([A-Z])", r"_\1", name).lower())
            assert inspect.signature(method).return_annotation == f"{name}Result"
            with pytest.raises(mergerlab.InvalidInputError):
                method()


@pytest.mark.parametrize("as_jobs", [True, False])
def test_frames_hold_what_the_command_line_gives(server, coffee, as_jobs):
    lab = mergerlab.Client(server.address, api_key=server.key, as_jobs=as_jobs)
    result, expected = lab.platform.simulate_merger(**coffee), from_command_line("coffee")
    for table in ["products", "firms", "totals", "markets"]:
        want = pd.DataFrame(expected[table])
        pd.testing.assert_frame_equal(getattr(result, table)[want.columns], want, check_dtype=False)
    assert result.products["one_sided_cost"].isna().all()
    assert list(result.intervals.columns)[:2] == ["market", "product"]
    assert result.intervals.empty


def test_a_frame_may_come_in_other_forms(lab, coffee):
    want, frame = lab.platform.simulate_merger(**coffee).products, coffee["products"]
    forms = [
        frame.set_index(["market", "product"]),
        frame.astype({"firm": "category", "quantity": "Int64"}),
        frame.astype(object),
        frame.to_records(index=False),
        DATA / "coffee.csv",
        lab.upload(frame),
    ]
    for products in forms:
        got = lab.platform.simulate_merger(**coffee | {"products": products}).products
        pd.testing.assert_frame_equal(got, want)


def test_a_file_takes_options(lab, coffee, tmp_path):
    want, file = lab.platform.simulate_merger(**coffee).products, tmp_path / "coffee.csv.gz"
    coffee["products"].to_csv(file, sep=":", decimal=",")
    options = {"separator": ":", "decimal_mark": "comma"}
    stored = lab.upload({"path": file, "separator": ";"})
    for products in [{"path": file, **options}, {"upload": stored.name, **options}]:
        got = lab.platform.simulate_merger(**coffee | {"products": products}).products
        pd.testing.assert_frame_equal(got, want)
    with pytest.raises(mergerlab.InvalidInputError, match="did you mean 'sheet'"):
        lab.platform.simulate_merger(**coffee | {"products": {"path": file, "shet": 1}})


def test_a_private_server_takes_flags(coffee):
    with mergerlab.Client(flags=["--max-rows=5"]) as lab, pytest.raises(mergerlab.TooLargeError):
        lab.platform.simulate_merger(**coffee)


def test_a_frame_of_items_keeps_its_index(lab, coffee):
    savings = pd.DataFrame({"products": ["Alba beans"], "cost_change": -0.2}).set_index("products")
    got = lab.platform.simulate_merger(**coffee | {"efficiencies": savings}).products
    assert set(got.query("cost_after != cost")["product"]) == {"Alba beans"}


def test_a_saved_scenario_runs_again_from_the_inputs_in_the_report(lab, tmp_path):
    result = lab.retail.describe_expansion(panel=pd.read_csv(DATA / "retail-panel.csv"))
    result.save_scenario(tmp_path)
    result.save_report(tmp_path / "report.html")
    digest = hashlib.sha256((tmp_path / "panel.csv").read_bytes()).hexdigest()
    assert digest in (tmp_path / "report.html").read_text()
    again = json.loads(command("run", tmp_path / "scenario.yaml", "--format=json"))
    assert [row["slope"] for row in again["regressions"]] == list(result.regressions["slope"])
    (tmp_path / "panel.csv").write_text("mine")
    with pytest.raises(FileExistsError):
        result.save_scenario(tmp_path)


def test_long_ids_and_dates_keep_their_digits(lab, coffee):
    frame = coffee["products"]
    frame["product"] = 2**60 + np.arange(len(frame))
    frame["market"] = pd.to_datetime(frame["market"].map({"north": "2020", "south": "2021"}))
    got = lab.platform.simulate_merger(**coffee).products
    assert list(got["product"]) == list(frame["product"].astype(str))
    assert set(got["market"]) == {"2020-01-01", "2021-01-01"}


@pytest.mark.filterwarnings("ignore::mergerlab.ResultWarning")
def test_a_table_in_pyblps_names_is_estimated_and_its_fit_saved(lab, tmp_path):
    random = np.random.default_rng(0)
    rows = pd.DataFrame({"market_ids": np.arange(2000) // 5, "firm_ids": np.arange(2000) % 5})
    quality, rows["demand_instruments0"] = 0.3 * random.normal(size=2000), random.random(2000)
    rows["prices"] = 2 + rows["demand_instruments0"] + quality / 2
    pull = np.exp(3 - 2 * rows["prices"] + quality)
    rows["shares"] = pull / (1 + pull.groupby(rows["market_ids"]).transform("sum"))
    fit = lab.platform.estimate_demand(
        products=rows, sides=[{"characteristics": "constant", "logit": {}}]
    )
    price = fit.coefficients.set_index("name").loc["prices"]
    assert abs(price["estimate"] + 2) < 3 * price["standard_error"] < 0.1
    fit.demand.save(tmp_path / "demand.json")
    changes = [
        lab.platform.simulate_merger(products=rows, demand=demand, mergers={"firms": [0, 1]})
        .totals["price_change"]
        .item()
        for demand in [fit.demand, fit.demand.to_dict(), tmp_path / "demand.json"]
    ]
    assert changes[0] == changes[1] == changes[2] > 0


@pytest.mark.parametrize(
    ("change", "field", "cause"),
    [
        ({"mergers": [{"firms": ["Alba", "Bria"]}]}, "mergers[0].firms[1]", 'you mean "Brio"'),
        ({"mergers": [{"firm": ["Alba"]}]}, "mergers[0].firm", "did you mean 'firms'"),
        ({"baseline": "equilibrum"}, "baseline", "did you mean 'equilibrium'"),
        (
            {"efficiencies": {"products": [], "cost_change": -0.1}},
            "efficiencies[0].products",
            "nothing",
        ),
        ({"seed": -1}, "seed", "whole number"),
        ({"allocation_starts": 10**6}, "allocation_starts", "it is 1000000"),
        ({"products": "absent.csv"}, "products", "No such file"),
        ({"products": [1, 2]}, "products", "data frame"),
        ({"sides": [{"logit": {}, "multihoming": {}}]}, "sides[0].multihoming", "not both"),
        ({"sides": [{"market_size": "big"}]}, "sides[0].market_size", "a number"),
    ],
)
def test_an_error_keeps_its_violations(lab, coffee, change, field, cause):
    with pytest.raises(ValueError, match=cause) as caught:
        lab.platform.simulate_merger(**coffee | change)
    assert pickle.loads(pickle.dumps(caught.value)).violations[0].field == field
    assert caught.value.code == "INVALID_ARGUMENT"


def test_the_servers_warnings_point_at_the_caller(lab, coffee):
    coffee["sides"][0]["logit"]["price_coefficient"] = -0.05
    with pytest.warns(mergerlab.ResultWarning) as caught:
        result = lab.platform.simulate_merger(**coffee)
    assert [w.message.code for w in caught] == list(result.warnings["code"])
    assert "NEGATIVE_COST" in set(result.warnings["code"])
    assert caught[0].filename == __file__


def test_a_wrong_key_or_address_is_named(server, coffee):
    with pytest.raises(mergerlab.Error, match="give api_key") as caught:
        mergerlab.Client(server.address, api_key="wrong").platform.simulate_merger(**coffee)
    assert caught.value.code == "UNAUTHENTICATED"
    with pytest.raises(mergerlab.UnavailableError, match="does not answer"):
        mergerlab.Client(server.address, tls=True).platform.simulate_merger(**coffee)
    with pytest.raises(ValueError, match="not a URL"):
        mergerlab.Client("http://" + server.address)
