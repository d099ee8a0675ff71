"""SBC of the form of m_0 for few features, on simulated agents.

    python benchmarks/few_features.py [--agents 300] [--consequences 3]

Each agent makes 1,200 choices from 40 menus of 24 items with two features. Those whose choices
leave the slopes unclear are fitted by the plain form, as they would be in use.
"""

import argparse

import numpy as np
import pandas as pd

from seu import AlphaPrior, Design, Sampler
from seu.data.choices import pad_menus
from seu.data.designs import random_menus
from seu.models import M0
from seu.validation.recovery import summarize, trial

SAMPLER = Sampler(chains=1, draws=399, thin=4)


def main() -> None:
    parser = argparse.ArgumentParser(description="SBC of m_0_few_features.")
    parser.add_argument("--agents", type=int, default=300)
    parser.add_argument("--consequences", type=int, default=3)
    given, rng = parser.parse_args(), np.random.default_rng(2026)
    menus = pad_menus(random_menus(rng, 24, 40, largest=4)).repeat(30, axis=0)
    design = Design(rng.normal(0, 0.18, (24, 2)), menus, given.consequences)
    model, estimates, fits = M0(AlphaPrior(3.5, 0.5)), [], []
    for stream in rng.spawn(given.agents):
        table, fitted = trial(model, design, SAMPLER, stream)
        estimates.append(table)
        form = model.program(fitted.choices)
        fits.append({"form": form, "fits": 1, "retried": fitted.retried, "flagged": fitted.flagged})
    print(pd.DataFrame(fits).groupby("form").sum())
    print(summarize(pd.concat(estimates), SAMPLER.draws).round(3).to_string())


if __name__ == "__main__":
    main()
