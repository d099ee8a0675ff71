"""X8: which test quantities catch a posterior that is wrong only jointly, or ignores the data.

The plan. The truth is ranked in the posterior, in the prior, and in the posterior with delta's
draws shuffled. There are three families of quantities: the parameters one by one, contrasts of
eta, and the log-likelihood. A family raises an alarm if any member leaves the simultaneous band,
at the 5% level divided among its members. We use the paper's designs for m_0 and m_1, and one
with many choices among few items, where the data tie beta to delta more tightly.
"""

import functools

import pandas as pd

from seu.studies.agenda.model_checks import BRIEF_SAMPLER, MODERATE_PRIOR
from seu.studies.catalog import Entry
from seu.studies.validation.designs import Foundational
from seu.studies.validation.settings import SBC
from seu.studies.validation.simulation import Simulation
from seu.studies.validation.summaries import PARAMETERS, simulated

LEVEL = 0.05
POSTERIORS = {"correct": "rank", "ignores the data": "rank_prior", "shuffled": "rank_shuffled"}
FAMILIES = {
    "parameters": PARAMETERS,
    "η contrasts": ("eta_contrast",),
    "log-likelihood": ("log_likelihood",),
}

MANY_CHOICES = Simulation(
    name="sbc-many-choices",
    replications=300,
    design=Foundational(D=2, R=6, M=300),
    prior=MODERATE_PRIOR,
    sampler=BRIEF_SAMPLER,
)

DESIGNS = {"m_0": SBC["m_0"], "m_1": SBC["m_1"], "many choices": MANY_CHOICES}


@functools.cache
def family_p_values(settings: Simulation) -> pd.DataFrame:
    """Bonferroni p-values for uniform ranks: a row for each posterior, a column for each family."""
    study = simulated(settings)

    def adjusted(blocks: tuple[str, ...], column: str) -> float:
        members = [study.uniformity(name, column).p_value for name in study.quantities(*blocks)]
        return min(1.0, len(members) * min(members))

    return pd.DataFrame(
        {
            family: {name: adjusted(blocks, column) for name, column in POSTERIORS.items()}
            for family, blocks in FAMILIES.items()
        }
    )


CATALOG = [Entry("joint-sbc", "beyond", "joint_sbc", ("fig-agenda-joint",), (MANY_CHOICES,))]
