import numpy as np
import pytest

import nrprach
from nrprach import sim


@pytest.fixture
def cell():
    return nrprach.Cell("B4", scs_hz=30_000, root_index=1, zcz=14)


@pytest.fixture
def stack(cell):
    """Twelve occasions on two ports, of which occasion n has preamble 5n at 1 us."""
    simulator = sim.Simulator(cell, ports=2)
    return np.stack(
        [simulator.run(sim.Scene([sim.User(5 * n, 0.0, delay_s=1e-6)])) for n in range(12)]
    )
