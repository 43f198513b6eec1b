import numpy as np
import pandas as pd
import pytest

import skeletongraph as sg


def customers(n, seed):
    """Draw three kinds of customer, with skewed amounts, a column of mostly zeros, and a plan."""
    rng = np.random.default_rng(seed)
    kind = rng.choice(3, n, p=[0.5, 0.3, 0.2])
    return pd.DataFrame(
        {
            "balance": np.array([200, 2000, 20_000])[kind] * rng.lognormal(0, 0.3, n),
            "cash": (rng.random(n) < 0.45) * rng.lognormal(5, 0.3, n),
            "visits": rng.normal(np.array([20, 10, 30])[kind], 1.5),
            "plan": np.array(["free", "plus", "gold"])[kind],
        }
    )


@pytest.fixture(scope="session")
def shop():
    frame = customers(2000, 0)
    graph = sg.build(
        frame, categorical="auto", transform={"balance": "log1p"}, standardize=True, random_state=0
    )
    plans = pd.Categorical(graph.nodes["plan"], ["free", "plus", "gold"])
    return frame, graph.with_node_data(cluster=plans.codes).segmentation.with_names(
        ["free", "plus", "gold"]
    )
