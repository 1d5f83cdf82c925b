"""Check EstimateDemand, and the merger that follows from it, against PyBLP run beside it."""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pyblp

import demand_models as models
from gobench import data_folder

failures: list[str] = []


def compare(what: str, ours: Any, peer: Any, tolerance: float) -> None:
    """Print the largest gap, relative to each figure or to a hundredth of the largest."""
    ours, peer = np.ravel(np.array(ours, dtype=float)), np.ravel(peer)
    gap: float = np.max(np.abs(ours - peer) / np.maximum(np.abs(peer), np.abs(peer).max() / 100))
    print(f"{what:52} {peer.size:5} figures, the first {peer[0]:<16.10g} gap {gap:.1e}")
    if not gap <= tolerance:
        failures.append(what)


def column(rows: list[dict[str, Any]], name: str) -> list[Any]:
    return [row[name] for row in rows]


def compare_fit(what: str, ours: Any, peer: Any, tolerance: float) -> None:
    """The two order their parameters differently, so they are paired by their estimates."""
    rows = sorted(ours["coefficients"], key=lambda row: row["estimate"])
    order = np.argsort(peer.parameters.ravel())
    errors = np.sqrt(peer.parameter_covariances.diagonal() / peer.problem.N)
    compare(f"{what}: objective", ours["objective"], peer.objective, tolerance)
    compare(f"{what}: estimates", column(rows, "estimate"), peer.parameters[order], tolerance)
    compare(f"{what}: standard errors", column(rows, "standard_error"), errors[order], tolerance)
    compare(f"{what}: xi", column(ours["products"], "unobserved_quality"), peer.xi, 10 * tolerance)


def check_merger(model: models.Model, parties: tuple[int, int], peer: Any) -> None:
    """Merge two firms at each program's own estimates."""
    request = {
        "products": {"path": str(model.folder / "products.csv")},
        "demand": {"path": str(model.scratch / model.name / "demand.json")},
        "mergers": {"firms": parties},
    }
    scenario = model.scratch / "merger.json"
    scenario.write_text(json.dumps({"method": "platform.SimulateMerger", "request": request}))
    ours, costs = models.mergerlab(scenario), peer.compute_costs()
    firms = np.where(
        model.products["firm_ids"] == parties[1], parties[0], model.products["firm_ids"]
    )
    prices = peer.compute_prices(firm_ids=firms, costs=costs)
    surplus = peer.compute_consumer_surpluses(prices) / peer.compute_consumer_surpluses() - 1
    what = f"{model.name}, firms {parties[0]} and {parties[1]}"
    compare(f"{what}: costs", column(ours["products"], "cost"), costs, 1e-5)
    compare(f"{what}: prices", column(ours["products"], "price_after"), prices, 1e-5)
    welfare = sorted(ours["welfare"], key=lambda row: row["market"])
    compare(f"{what}: surplus", column(welfare, "surplus_change"), surplus, 1e-5)


def check_micro_moments(model: models.Model) -> None:
    overrides = []
    for k, (value, row) in enumerate(zip(*models.survey(model), strict=True)):
        moment = f"sides[0].random_coefficients.micro_moments[{k}]"
        overrides += [f"{moment}.value={value}", f"{moment}.covariances={row.tolist()}"]
    ours, peer = model.estimate(*overrides), models.minivans(model)
    fitted = column(ours["micro_moments"], "model_value")
    compare("minivans: micro moments", fitted, peer.micro_values, 1e-9)
    compare_fit("minivans", ours, peer, 1e-6)


def check_built_instruments(model: models.Model) -> None:
    """Estimate nested logit on the cars, with clusters, fixed effects and built instruments."""
    data = {k: v for k, v in model.products.items() if "instruments" not in k}
    sums, spread = pyblp.Formulation("1 + hpwt"), pyblp.Formulation("0 + space")
    data["nesting_ids"] = data["region"]
    data["demand_instruments"] = np.c_[
        pyblp.build_blp_instruments(sums, data),
        pyblp.build_differentiation_instruments(spread, data, version="local"),
        pyblp.build_differentiation_instruments(spread, data, version="quadratic"),
    ]
    linear = pyblp.Formulation("0 + prices + hpwt + space", absorb="C(market_ids) + C(firm_ids)")
    side = {
        "columns": {"price": "prices", "share": "shares", "nest": "region"},
        "logit": {},
        "characteristics": ["hpwt", "space"],
        "fixed_effects": ["market_ids", "firm_ids"],
        "built_instruments": {
            "sums": ["constant", "hpwt"],
            "local_differentiation": "space",
            "quadratic_differentiation": "space",
        },
    }
    # With an effect for each market, the sums over rivals add nothing. mergerlab finds that itself.
    data["demand_instruments"] = np.delete(data["demand_instruments"], [2, 3], axis=1)
    peer = pyblp.Problem(linear, data).solve(rho=0.5, **models.SEARCH, **models.CLUSTERED)
    compare_fit("cars, nested logit", model.estimate(f"sides[0]={json.dumps(side)}"), peer, 1e-6)


def main() -> None:
    pyblp.options.verbose = False
    print(f"PyBLP {pyblp.__version__}")
    with tempfile.TemporaryDirectory() as folder:
        cereal, cars, minivans = (
            models.Model(name, data_folder(), Path(folder)) for name in models.DERIVED
        )
        check_built_instruments(cars)
        check_micro_moments(minivans)
        compare_fit("cars", cars.estimate(), models.cars(cars), 1e-5)
        peer = models.cereal(cereal)
        compare_fit("cereal", cereal.estimate(out=cereal.scratch / "cereal"), peer, 1e-5)
        check_merger(cereal, (1, 2), peer)
    if failures:
        sys.exit(f"these differ: {failures}")


if __name__ == "__main__":
    main()
