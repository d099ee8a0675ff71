"""Whether a design can tell a theory's parameters apart.

A noisy agent's slips on easy menus can separate almost anything, if the noise is exactly logistic.
To lean on preferences and not on that, we make each agent decisive before we ask.
"""

import numpy as np
from scipy.sparse.csgraph import connected_components

from seu.data.choices import Design, Floats
from seu.models.base import Model, Variables
from seu.models.information import slopes
from seu.models.pooled import Pooled
from seu.models.theories import Theory

CORRELATION_LIMIT = 0.9  # past it, not knowing one parameter makes the other five times as variable
_DECISIVE = 5.0  # log odds of the best item against the next, on the median menu
_AGENTS = 25
_NO_INFORMATION = 1e-9  # for each choice: no more than rounding leaves


def inseparable(
    model: Model, design: Design, agents: Variables | None = None
) -> list[tuple[str, ...]]:
    """The groups of a theory's parameters that these menus confound.

    Two are confounded if a change in one can undo a change in the other: their `correlations` pass
    0.9 in size. A parameter that moves no choice is a group of its own. `agents` are draws, such
    as `fit.sampled`, and by default come from the prior. Other models have no groups.

    >>> from seu.data.prospects import Prospects
    >>> one_prize = Prospects.of([{5: 1}, {0: 0.6, 13: 0.4}])
    >>> inseparable(seu.models.EU(), seu.Design.of_prospects(one_prize, np.array([[0, 1]])))
    [('alpha', 'curvature')]
    """
    theory = model.model if isinstance(model, Pooled) else model
    if not isinstance(theory, Theory):
        return []
    names, sizes = np.array(theory.parameters(design)), correlations(theory, design, agents)
    count, group = connected_components(sizes > CORRELATION_LIMIT)
    members = (np.flatnonzero(group == each) for each in range(count))
    return [tuple(names[m].tolist()) for m in members if len(m) > 1 or sizes[m[0], m[0]] < 0.5]


def correlations(theory: Theory, design: Design, agents: Variables | None = None) -> Floats:
    """How strongly the errors in each two `parameters` would correlate, given no prior.

    These are the sizes of the correlations in the inverse of the Fisher information, that a quarter
    of the agents reach. A parameter that moves no choice has zeros, on the diagonal too.
    """
    theory = theory.with_effects().fixed_to(design)
    if agents is None:
        drawn = [theory.draw_prior(design, rng) for rng in np.random.default_rng(0).spawn(_AGENTS)]
        agents = {name: np.stack([each[name] for each in drawn]) for name in theory.axes}
    free = [theory.declared[name] for name in theory.parameters(design)]
    points = np.column_stack([each.to_real(agents[each.name]) for each in free])
    sizes = []
    for point in points[:: max(1, len(points) // _AGENTS)]:
        information = _information(theory, design, point)
        informed = information.diagonal() > _NO_INFORMATION
        scale = informed / np.sqrt(information.diagonal().clip(_NO_INFORMATION))
        covariance = np.linalg.inv(information * np.outer(scale, scale) + 1e-8 * np.eye(len(point)))
        scale = informed / np.sqrt(covariance.diagonal())
        sizes.append(np.abs(covariance) * np.outer(scale, scale))
    return np.quantile(sizes, 0.75, axis=0)


def _information(theory: Theory, design: Design, point: Floats) -> Floats:
    """The Fisher information of a decisive agent's average choice, on the priors' scales."""
    steady = theory.without(*(p.name for p in theory.added if p.role in ("bias", "slip")))
    odds = steady.log_probabilities(theory.from_real(point, design), design)
    second, best = np.sort(odds)[:, -2:].T
    leads = (best - second)[best - second > 1e-9]
    point = point + np.eye(len(point))[0] * np.log(
        _DECISIVE / np.median(leads) if len(leads) else 1
    )
    chance, slope = slopes(theory, design, point[None], np.zeros(len(odds), int))
    return np.einsum("ms,ims,jms->ij", chance, slope, slope) / len(chance)
