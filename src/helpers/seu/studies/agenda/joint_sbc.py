"""X8: which test quantities catch a posterior that is wrong only jointly, or ignores the data.

The plan. The truth is ranked in the posterior, in the prior, and in the posterior with delta's
draws shuffled. There are three families of quantities: the parameters one by one, contrasts of
eta, and the log-likelihood. A family raises an alarm if any member leaves the simultaneous band,
at the 5% level divided among its members. We use the paper's designs for m_0 and m_1, and one
with many choices among few items, where the data tie beta to delta more tightly.
"""

from seu.studies.agenda.model_checks import MODERATE_PRIOR
from seu.studies.catalog import Entry
from seu.studies.validation.designs import Foundational
from seu.studies.validation.new_model import CHECK_SAMPLER
from seu.studies.validation.simulation import Simulation

MANY_CHOICES = Simulation(
    name="sbc-many-choices",
    replications=150,
    design=Foundational(D=2, R=6, M=300),
    prior=MODERATE_PRIOR,
    sampler=CHECK_SAMPLER,
)

CATALOG = [Entry("joint-sbc", "beyond", "joint_sbc", ("fig-agenda-joint",), (MANY_CHOICES,))]
