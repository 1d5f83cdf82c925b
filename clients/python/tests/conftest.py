import json
import os
import subprocess
from pathlib import Path

import matplotlib
import pandas as pd
import pytest

import mergerlab
from mergerlab._local import LocalServer

matplotlib.use("agg")
CLONE = Path(__file__).parents[3]
DATA = CLONE / "examples" / "data"


def command(*args):
    program = os.environ["MERGERLAB_PROGRAM"]
    return subprocess.run([program, *args], check=True, capture_output=True, text=True).stdout


def from_command_line(example, *args):
    return json.loads(command("run", "--example", example, "--format=json", *args))


@pytest.fixture(scope="session")
def server():
    started = LocalServer(None)
    yield started
    started.stop()


@pytest.fixture
def lab(server):
    with mergerlab.Client(server.address, api_key=server.key) as client:
        yield client


@pytest.fixture
def coffee():
    """The request of the example coffee."""
    return {
        "products": pd.read_csv(DATA / "coffee.csv"),
        "sides": [
            {"name": "shoppers", "logit": {"price_coefficient": -0.35, "nesting_parameter": 0.4}}
        ],
        "mergers": [{"firms": ["Alba", "Brio"]}],
        "efficiencies": [{"cost_change": -0.03}],
    }


@pytest.fixture
def endless():
    """A search of policies that takes many minutes."""
    return {
        "demand": {"scale": 30, "choke_price": 3, "exponent": 1},
        "production": {"capital_share": 1 / 3, "returns_to_scale": 1.1},
        "investment": {
            "augmentation_cost": {"low": 3, "high": 6},
            "greenfield_cost": {"low": 6, "high": 7},
            "depreciation": 0.2,
            "max_capital": 80,
        },
        "discount_factor": 0.8,
        "proposal_cost": {"low": 0, "high": 1},
        "objective": "aggregate_value",
    }
