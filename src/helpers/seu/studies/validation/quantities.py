"""What is compared with the truth after a simulated agent has been fitted."""

from dataclasses import replace

import numpy as np
import pandas as pd

from seu import model
from seu.choices import Choices, Floats
from seu.model import AlphaPrior, Parameters
from seu.ranks import rank

# Of beta, only these leading columns are kept: all of them in the foundational design.
FEATURES_KEPT = 5
ETA_CONTRASTS = 3


def quantities(parameters: Parameters, choices: Choices) -> dict[str, Floats]:
    """The parameters one by one, and functions that mix them. Names count from 1."""
    design, alpha, delta = choices.design, np.asarray(parameters.alpha), parameters.delta
    beta = parameters.beta[..., :FEATURES_KEPT]
    eta = model.expected_utilities(design, parameters.beta, delta)
    uncertain = eta[..., : len(design.features)]
    named = {"alpha": alpha, "log_alpha": np.log(alpha)}
    if design.consequences > 2:  # with two consequences the one step is 1
        named |= {f"delta[{k + 1}]": delta[..., k] for k in range(delta.shape[-1])}
    entries = list(np.ndindex(beta.shape[-2:]))
    named |= {f"beta[{k + 1},{d + 1}]": beta[..., k, d] for k, d in entries}
    named |= {
        f"beta_contrast[{k + 1},{d + 1}]": beta[..., k, d] - beta[..., 0, d]
        for k, d in entries
        if k > 0
    }
    named |= {
        f"eta_contrast[{r + 1},{r + 2}]": eta[..., r] - eta[..., r + 1]
        for r in range(uncertain.shape[-1] - 1)[: 2 * ETA_CONTRASTS : 2]
    }
    return named | {
        "log_spread": np.log(alpha * uncertain.std(axis=-1)),
        "log_likelihood": model.log_likelihood(alpha[..., None] * eta, choices).sum(axis=-1),
    }


def in_brief(truths: Floats, draws: Floats) -> dict[str, Floats]:
    """The truth and the posterior's summaries, for each column of `draws`."""
    q05, median, q95 = np.quantile(draws, [0.05, 0.5, 0.95], axis=0)
    return {
        "truth": truths,
        "mean": draws.mean(axis=0),
        "median": median,
        "sd": draws.std(axis=0, ddof=1),
        "q05": q05,
        "q95": q95,
    }


def against_truth(
    truth: Parameters,
    draws: Parameters,
    choices: Choices,
    prior: AlphaPrior,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """A row for each quantity: its truth, its posterior in brief, and the truth's rank.

    The truth is also ranked in two broken posteriors, which cost no sampling: the prior itself,
    and the posterior with delta's draws shuffled apart from the others.
    """
    true = quantities(truth, choices)
    truths = np.array(list(true.values()))

    def columns(parameters: Parameters) -> Floats:
        return np.column_stack(list(quantities(parameters, choices).values()))

    posterior = columns(draws)
    ignoring_data = columns(model.draw_prior(choices.design, prior, rng, len(posterior)))
    shuffled = columns(replace(draws, delta=rng.permutation(draws.delta)))
    summary = in_brief(truths, posterior)
    ranks = {"rank": posterior, "rank_prior": ignoring_data, "rank_shuffled": shuffled}
    return pd.DataFrame(
        {"quantity": list(true)}
        # Three decimals are finer than the Monte Carlo error, and halve the stored size.
        | {name: values.round(3).astype(np.float32) for name, values in summary.items()}
        | {name: rank(truths, values, rng).astype(np.int32) for name, values in ranks.items()}
    )


def item_errors(truth: Parameters, draws: Parameters, choices: Choices) -> dict[str, float]:
    """Mean squared errors of the posterior means of psi and eta, over the uncertain items."""
    features = choices.design.features
    psi, true_psi = (model.beliefs(features, p.beta) for p in (draws, truth))
    eta = np.einsum("srk,sk->sr", psi, model.utilities(draws.delta))
    true_eta = true_psi @ model.utilities(truth.delta)
    return {
        "psi_mse": float(np.mean((psi.mean(axis=0) - true_psi) ** 2)),
        "eta_mse": float(np.mean((eta.mean(axis=0) - true_eta) ** 2)),
    }
