"""Three random-coefficients models, each for PyBLP and for mergerlab's command line."""

import csv
import json
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyblp

from gobench import ROOT

Table = dict[str, Any]
# The agents' columns that mergerlab takes ready made, and PyBLP as formulas.
DERIVED: dict[str, dict[str, Callable[[Table], Any]]] = {
    "cereal": {},
    "cars": {"1/income": lambda a: 1 / a["income"]},
    "minivans": {
        "low/income": lambda a: a["low"] / a["income"],
        "mid/income": lambda a: a["mid"] / a["income"],
        "high/income": lambda a: a["high"] / a["income"],
        "log(fs)*fv": lambda a: np.log(a["fs"]) * a["fv"],
    },
}
# The search of PyBLP's tutorials. Its check of the Hessian, by differences, is left out as slow.
SEARCH = {
    "optimization": pyblp.Optimization("bfgs", {"gtol": 1e-5}),
    "check_optimality": "gradient",
}
CLUSTERED = {"W_type": "clustered", "se_type": "clustered"}


def read(path: Path) -> Table:
    with open(path, newline="") as file:
        header, *rows = csv.reader(file)
    table = {}
    for name, column in zip(header, zip(*rows, strict=True), strict=True):
        try:
            table[name] = np.array(column, dtype=float)
        except ValueError:
            table[name] = np.array(column)
    return table


def mergerlab(scenario: Path, *overrides: str, out: Path | None = None) -> Any:
    """Run a scenario, and return the response."""
    command = [str(ROOT / "bin" / "mergerlab"), "run", str(scenario), "--format=json"]
    command += [f"--set={override}" for override in overrides]
    return json.loads(subprocess.check_output(command + ([f"--out={out}"] if out else [])))


class Model:
    """One data set. The agents' derived columns are written to a scratch folder."""

    def __init__(self, name: str, data: Path, scratch: Path) -> None:
        self.name, self.folder, self.scratch = name, data / name, scratch
        self.products = read(self.folder / "products.csv")
        self.agents = read(self.folder / "agents.csv")
        columns = self.agents | {k: derive(self.agents) for k, derive in DERIVED[name].items()}
        with open(scratch / f"{name}-agents.csv", "w", newline="") as file:
            csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])

    def estimate(self, *overrides: str, out: Path | None = None) -> Any:
        return mergerlab(
            ROOT / "services" / "platform" / "testdata" / f"{self.name}.yaml",
            f"products.path={self.folder / 'products.csv'}",
            f"sides[0].random_coefficients.agents.path={self.scratch / self.name}-agents.csv",
            *overrides,
            out=out,
        )

    def problem(self, linear: Any, random: str, demographics: str) -> Any:
        formulations = (linear, pyblp.Formulation(random))
        products = {k: v for k, v in self.products.items() if not k.startswith("supply")}
        return pyblp.Problem(formulations, products, pyblp.Formulation(demographics), self.agents)


def cereal(model: Model) -> Any:
    problem = model.problem(
        pyblp.Formulation("0 + prices", absorb="C(product_ids)"),
        "1 + prices + sugar + mushy",
        "0 + income + income_squared + age + child",
    )
    pi = [
        [5.4819, 0, 0.2037, 0],
        [15.8935, -1.2, 0, 2.6342],
        [-0.2506, 0, 0.0511, 0],
        [1.265, 0, -0.8091, 0],
    ]
    sigma = np.diag([0.3302, 2.4526, 0.0163, 0.2441])
    return problem.solve(sigma, np.array(pi), method="1s", **SEARCH)


def cars(model: Model) -> Any:
    problem = model.problem(
        pyblp.Formulation("1 + hpwt + air + mpd + space"),
        "1 + prices + hpwt + air + mpd + space",
        "0 + I(1 / income)",
    )
    sigma, pi = np.diag([3.612, 0, 4.628, 1.818, 1.050, 2.056]), np.c_[[0, -43.501, 0, 0, 0, 0]]
    return problem.solve(sigma, pi, **SEARCH, **CLUSTERED)


def survey(model: Model) -> tuple[Any, Any]:
    """Return the minivan survey's figures and their covariance."""
    columns = list(read(model.folder / "covariances.csv").values())[1:]
    return read(model.folder / "values.csv")["value"], np.column_stack(columns)


def minivans(model: Model) -> Any:
    """Evaluate Petrin's demand side at his estimates."""
    problem = model.problem(
        pyblp.Formulation(
            "1 + hpwt + space + air + mpd + fwd + mi + sw + su + pv + pgnp + trend + trend2"
        ),
        "1 + prices + hpwt + space + air + mpd + fwd + mi + sw + su + pv",
        "0 + I(low/income) + I(mid/income) + I(high/income) + I(log(fs)*fv)"
        " + age + fs + mid + high",
    )
    pi = np.zeros((11, 8))
    pi[1, :3], pi[7:, 3] = [-7.52, -31.13, -34.49], [0.57, 0.28, 0.31, 0.42]
    dataset = pyblp.MicroDataset("survey", 29125, lambda _, p, a: np.ones((a.size, 1 + p.size)))

    def part(trait: int | None, characteristic: int | None) -> Any:
        def values(_: Any, products: Any, agents: Any) -> Any:
            by_agent = np.ones(agents.size) if trait is None else agents.demographics[:, trait]
            if characteristic is None:
                return np.outer(by_agent, np.ones(1 + products.size))
            return np.outer(by_agent, np.r_[0, products.X2[:, characteristic]])

        return pyblp.MicroPart(f"{trait} by {characteristic}", dataset, values)

    buyers = {body: part(None, body) for body in range(7, 11)}
    ratios = [(part(trait, body), buyers[body]) for body in buyers for trait in (4, 5)]
    ratios += [(part(group, 0), part(group, None)) for group in (6, 7)]
    values, covariance = survey(model)
    moments = [
        pyblp.MicroMoment(
            str(k), value, parts, lambda v: v[0] / v[1], lambda v: [1 / v[1], -v[0] / v[1] ** 2]
        )
        for k, (value, parts) in enumerate(zip(values, ratios, strict=True))
    ]
    return problem.solve(
        np.diag([3.23, 0, 4.43, 0.46, 0.01, 2.58, 4.42, 0, 0, 0, 0]),
        pi,
        optimization=pyblp.Optimization("return"),
        method="1s",
        check_optimality="gradient",
        micro_moments=moments,
        micro_sample_covariances=covariance,
        **CLUSTERED,
    )
