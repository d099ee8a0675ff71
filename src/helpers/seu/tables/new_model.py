"""Recovery and SBC of a new model, as a table."""

from collections.abc import Mapping

import pandas as pd

from seu.show import num, pct, prob
from seu.studies.validation.new_model import ModelCheck, check_summary


def check_table(study: ModelCheck, names: Mapping[str, str]) -> pd.DataFrame:
    """A row for each quantity, under its entry in `names` if it has one."""
    return pd.DataFrame(
        {
            "Quantity": names.get(str(quantity), quantity),
            "Bias": f"{num(row['bias'], 2)} ± {num(row['bias_se'], 2)}",
            "Coverage": f"{pct(row['coverage'])} ± {num(100 * row['coverage_se'], 0)}",
            "Spread left": pct(row["sd_left"]),
            "SBC p": prob(row["p_value"], 3),
        }
        for quantity, row in check_summary(study).iterrows()
    )
