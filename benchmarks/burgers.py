"""Time one log-likelihood of the UK burger panel, in the particles package and in mergerlab.

The model is the plain ordered probit at its estimates, with z = 0.7 z[-1] + 0.4 u added to the
index. The peer runs a bootstrap filter with 1,000 particles on each firm in each district, given
the indices. mergerlab's time is from BenchmarkBurgers, and includes working the indices out.
"""

import csv
import json
import math
import statistics
import subprocess
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import particles
from scipy.special import ndtr

from gobench import ROOT, data_folder, go_benchmark

ROUNDS = 7
PARTICLES = 1000
RETENTION, SHOCK_SD = 0.7, 0.4
COVARIATES = ["ln_population", "ln_density", "ln_gdp_per_capita", "ln_rent", "is_mcdonalds"]
# For each period, the bounds on z plus the private shock that the action implies.
Bounds = list[tuple[float, float]]


class Series(particles.FeynmanKac):  # type: ignore[misc]
    """One firm in one district, in the package's quickest form: plain functions of arrays."""

    def __init__(self, bounds: Bounds) -> None:
        super().__init__(len(bounds))
        self.bounds = bounds

    def M0(self, count: int) -> Any:
        return np.random.normal(0, SHOCK_SD / math.sqrt(1 - RETENTION**2), count)

    def M(self, t: int, before: Any) -> Any:
        return np.random.normal(RETENTION * before, SHOCK_SD)

    def logG(self, t: int, before: Any, z: Any) -> Any:
        lower, upper = self.bounds[t]
        return np.log(ndtr(upper - z) - ndtr(lower - z))


def estimates(panel: Path) -> dict[str, float]:
    sets = [
        f"panel.path={panel}",
        "columns={market: district, period: year, firm: chain}",
        "actions=[0, 1, 2]",
        f"covariates={json.dumps(COVARIATES)}",
        *(f"{field}=" for field in ("efficiency", "entry_and_exit", "excluded_periods")),
    ]
    command = ["go", "run", "./cmd/mergerlab", "run", "--example=retail-policy", "--format=json"]
    output = subprocess.check_output([*command, *(f"--set={s}" for s in sets)], cwd=ROOT)
    return {row["name"]: row["estimate"] for row in json.loads(output)["coefficients"]}


def read_bounds(panel: Path) -> list[Bounds]:
    fitted = estimates(panel)
    cutoffs = [-math.inf, fitted["cutoff_1"], fitted["cutoff_2"], math.inf]
    with open(panel, newline="") as file:
        rows = list(csv.DictReader(file))
    stores = {(r["district"], r["chain"], int(r["year"])): int(r["stores"]) for r in rows}
    totals: dict[tuple[str, int], int] = defaultdict(int)
    for (district, _, year), count in stores.items():
        totals[district, year] += count
    series: dict[tuple[str, str], Bounds] = defaultdict(list)
    for row in sorted(rows, key=lambda r: int(r["year"])):
        district, chain, last = row["district"], row["chain"], int(row["year"]) - 1
        if (own := stores.get((district, chain, last))) is None:
            continue
        index = fitted["own_stores"] * own + fitted["rival_stores"] * (totals[district, last] - own)
        index += sum(fitted[name] * float(row[name]) for name in COVARIATES)
        action = min(int(row["stores"]) - own, 2)
        series[district, chain].append((cutoffs[action] - index, cutoffs[action + 1] - index))
    return list(series.values())


def run_peer(series: list[Bounds]) -> tuple[float, float]:
    """Return the seconds taken and the log-likelihood."""
    start, total = time.perf_counter(), 0.0
    for bounds in series:
        swarm = particles.SMC(fk=Series(bounds), N=PARTICLES, collect="off")
        swarm.run()
        total += swarm.logLt
    return time.perf_counter() - start, total


def main() -> None:
    series = read_bounds(data_folder() / "chains" / "uk_burger_chains.csv")
    np.random.seed(1)
    run_peer(series)  # The package compiles its resampling on first use.
    peer, one, two = [], [], []
    for _ in range(ROUNDS):
        peer.append(run_peer(series))
        one.append(go_benchmark("./services/retail/policy", "Burgers", 1))
        two.append(go_benchmark("./services/retail/policy", "Burgers", 2))
    seconds, values = statistics.median(s for s, _ in peer), [value for _, value in peer]
    print(f"Medians of {ROUNDS} alternating rounds")
    print(
        f"particles: {1e3 * seconds:.0f} ms; log-likelihood {statistics.mean(values):.2f}, "
        f"with a standard deviation of {statistics.stdev(values):.2f}"
    )
    for cores, runs in (("1 core", one), ("2 cores", two)):
        ours = statistics.median(run["ns/op"] for run in runs) / 1e9
        error = max(run["error·1e6"] for run in runs) / 1e6
        print(f"mergerlab, {cores}: {1e3 * ours:.2f} ms ({seconds / ours:.0f}x); error {error:.0e}")


if __name__ == "__main__":
    main()
