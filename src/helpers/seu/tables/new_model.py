"""Recovery and SBC of new models, as a table."""

from collections.abc import Mapping

import pandas as pd

from seu.show import num, pct, prob
from seu.studies.validation.new_model import ModelCheck, check_summary

_NAMES = {
    "slope": "Slope γ₁",
    "height": "Height γ₀",
    "scatter": "Scatter",
    "log_alpha": "log α",
    "log_alpha[1]": "log α₁",
    "log_alpha_contrast[1,2]": "log α₁ − log α₂",
    "log_ratio": "log of the ratio",
    "log_alpha_uncertain": "log α, uncertain",
    "log_alpha_risky": "log α, risky",
    "rho": "ρ",
    "gamma": "Effect of size",
    "log_spread": "log τ",
    "value_contrast[1,2]": "v₁ − v₂",
    "delta[1]": "δ₁",
    "delta[1,1]": "δ₁",
    "eta_contrast[1,2]": "η₁ − η₂",
    "log_likelihood": "Log-likelihood",
}


def checks_table(checks: Mapping[str, ModelCheck]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Model": model,
            "Quantity": _NAMES[str(quantity)],
            "Bias": f"{num(row['bias'], 2)} ± {num(row['bias_se'], 2)}",
            "Coverage": f"{pct(row['coverage'])} ± {num(100 * row['coverage_se'], 0)}",
            "Spread left": pct(row["sd_left"]),
            "SBC p": prob(row["p_value"], 3),
        }
        for model, study in checks.items()
        for quantity, row in check_summary(study).iterrows()
    )
