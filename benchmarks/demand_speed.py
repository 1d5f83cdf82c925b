"""Time random-coefficients estimation beside PyBLP, and nested logit on large synthetic tables.

mergerlab's time is that of the whole command, from reading the CSV files to printing the result.
PyBLP's is that of building and solving its problem, from tables in memory.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyblp

import demand_models as models
from gobench import ROOT, data_folder

ROUNDS = 3


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - start, result


def compare(model: models.Model, solve: Callable[[models.Model], Any]) -> None:
    cores, rounds = os.cpu_count() or 1, []
    for _ in range(ROUNDS):
        seconds, peer = timed(solve, model)
        rounds.append([seconds])
        for threads in 1, cores:
            os.environ["GOMAXPROCS"] = str(threads)
            seconds, ours = timed(model.estimate)
            rounds[-1].append(seconds)
            if abs(ours["objective"] / peer.objective.item() - 1) > 1e-5:
                sys.exit(f"the objectives differ: {ours['objective']} and {peer.objective}")
    theirs, one, every = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(
        f"{model.name}: objective {ours['objective']:.7g}; PyBLP {theirs:.1f} s; mergerlab "
        f"{one:.3f} s on 1 core ({theirs / one:.0f}x), "
        f"{every:.3f} s on {cores} ({theirs / every:.0f}x)"
    )


def nested_logit(rows: int, folder: Path) -> None:
    """Markets have 50 of 2,000 products, in 5 nests. The price coefficient is -1, and rho 0.4."""
    random, row = np.random.default_rng(0), np.arange(rows)
    market, nest = row // 50, row % 5
    x, cost, xi = random.normal(size=(3, rows))
    product, price = row % 50 + 50 * (market % 40), 5 + (cost + xi) / 3
    within = np.exp((x / 2 - price + xi / 3) / 0.6)
    total = np.bincount(5 * market + nest, within)
    inclusive = np.bincount(np.arange(total.size) // 5, total**0.6)
    share = within * total[5 * market + nest] ** -0.4 / (1 + inclusive[market])
    table = np.c_[market, product, product % 7, nest, x, cost, price, share]
    header = "market,product,firm,nest,x,wage,price,share"
    np.savetxt(folder / "large.csv", table, "%.8g", ",", header=header, comments="")
    side = {
        "logit": {},
        "characteristics": "x",
        "fixed_effects": ["market", "product"],
        "instruments": "wage",
        "built_instruments": {"nest_sums": ["x", "wage"], "quadratic_differentiation": "x"},
    }
    request = {"products": {"path": "large.csv"}, "clusters": "market", "sides": side}
    scenario = folder / "large.json"
    scenario.write_text(json.dumps({"method": "platform.EstimateDemand", "request": request}))

    start = time.perf_counter()
    command = ["/usr/bin/time", "-f%M", str(ROOT / "bin" / "mergerlab"), "run", str(scenario)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    seconds, peak = time.perf_counter() - start, int(done.stderr) / 1024
    rho = done.stdout.split("nesting_parameter")[1].split()[0]
    print(f"nested logit, {rows:,} rows: {seconds:.2f} s, {peak:.0f} MiB at the peak; rho {rho}")


def main() -> None:
    pyblp.options.verbose = False
    print(f"Medians of {ROUNDS} alternating rounds, PyBLP {pyblp.__version__}")
    with tempfile.TemporaryDirectory() as name:
        for rows in 125_000, 250_000, 500_000, 1_000_000:
            nested_logit(rows, Path(name))
        compare(models.Model("cereal", data_folder(), Path(name)), models.cereal)
        compare(models.Model("cars", data_folder(), Path(name)), models.cars)


if __name__ == "__main__":
    main()
