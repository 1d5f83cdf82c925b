"""Time the merger of firms 1 and 2 in the 94 cereal markets, in PyBLP and in mergerlab.

Both start from a table in memory and known demand parameters. PyBLP's time is compute_costs plus
compute_prices. mergerlab's is the whole SimulateMerger call, from BenchmarkCereal.
"""

import csv
import os
import statistics
import sys
import time
from typing import Any

import numpy as np
import pyblp

from gobench import data_folder, go_benchmark

ROUNDS = 7
# The price coefficients that BenchmarkCereal uses, which are PyBLP's estimates.
PRICE_COEFFICIENT = {"logit": -30.04710289402328, "nested": -7.838283450225452}


def estimate(rows: list[dict[str, str]], model: str) -> Any:
    """Return PyBLP's results for one of the two demand models."""
    labels = ("market_ids", "product_ids")
    data = {
        name: np.array([row[name] if name in labels else float(row[name]) for row in rows])
        for name in rows[0]
    }
    if model == "logit":
        return pyblp.Problem(pyblp.Formulation("prices", absorb="C(product_ids)"), data).solve()
    data["nesting_ids"] = data["mushy"]
    nests = [(row["market_ids"], row["mushy"]) for row in rows]
    data["demand_instruments20"] = np.array([float(nests.count(nest)) for nest in nests])
    return pyblp.Problem(pyblp.Formulation("0 + prices"), data).solve(rho=0.7)


def time_pyblp(results: Any, merged: Any) -> float:
    start = time.perf_counter()
    results.compute_prices(firm_ids=merged, costs=results.compute_costs())
    return time.perf_counter() - start


def time_mergerlab(model: str, cores: int) -> float:
    return go_benchmark("./services/platform", f"Cereal/{model}", cores)["ns/op"] / 1e9


def main() -> None:
    with open(data_folder() / "cereal" / "products.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    merged = np.array([1.0 if row["firm_ids"] == "2" else float(row["firm_ids"]) for row in rows])
    pyblp.options.verbose = False
    cores = os.cpu_count() or 1

    print(f"Medians of {ROUNDS} alternating rounds, PyBLP {pyblp.__version__}")
    for model, coefficient in PRICE_COEFFICIENT.items():
        results = estimate(rows, model)
        if abs(results.beta.item() / coefficient - 1) > 1e-6:
            sys.exit(f"PyBLP estimates {results.beta.item()}, so the two would differ in demand")
        rounds = [
            (time_pyblp(results, merged), time_mergerlab(model, 1), time_mergerlab(model, cores))
            for _ in range(ROUNDS)
        ]
        peer, one, every = (statistics.median(times) for times in zip(*rounds, strict=True))
        print(
            f"{model}: PyBLP {1e3 * peer:.0f} ms; "
            f"mergerlab {1e3 * one:.1f} ms on 1 core ({peer / one:.0f}x), "
            f"{1e3 * every:.1f} ms on {cores} ({peer / every:.0f}x)"
        )


if __name__ == "__main__":
    main()
