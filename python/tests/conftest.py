"""A network small enough to price by hand, with ids that look like anything but text."""

import pandas as pd
import pytest

SETTINGS = {"model": "facility-location"}
CUSTOMERS = ["007", "7.0", "NA", "=1+1", "'@home", "São Paulo, SP"]
DCS = ["01", "-2"]


@pytest.fixture
def tables() -> dict[str, pd.DataFrame]:
    """Each DC is near three customers. Both cost 290, and the first alone 360."""
    lanes = [
        (dc, customer, 1.5 if (rank < 3) == (dc == DCS[0]) else 7.5)
        for dc in DCS
        for rank, customer in enumerate(CUSTOMERS)
    ]
    return {
        "customers": pd.DataFrame({"customer": CUSTOMERS, "demand": 10}),
        "dcs": pd.DataFrame({"dc": DCS, "fixed_cost": [90, 110]}),
        "lanes": pd.DataFrame(lanes, columns=["from", "to", "cost"]),
    }
