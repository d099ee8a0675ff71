"""Whether a run of the sampler can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seu.choices import Floats
from seu.inference.engines import Draws, Sampler

RHAT_LIMIT = 1.01
ESS_PER_CHAIN = 100
EBFMI_LIMIT = 0.3
DIVERGENT_SHARE_LIMIT = 0.0015  # the most that the paper accepts; fewer are still reported


@dataclass(frozen=True)
class Diagnostics:
    """R-hat and effective sample sizes are the worst among the monitored quantities."""

    rhat: float
    ess_bulk: float
    ess_tail: float
    divergences: int
    treedepth_hits: int
    ebfmi: float  # the lowest among the chains
    chains: int
    total_draws: int

    @property
    def problems(self) -> list[str]:
        """Each failed check, in words. An undefined statistic fails."""
        ess, least_ess = np.minimum(self.ess_bulk, self.ess_tail), ESS_PER_CHAIN * self.chains
        most_divergences = DIVERGENT_SHARE_LIMIT * self.total_draws
        checks = {
            f"R-hat is {self.rhat:.3f}, above {RHAT_LIMIT}": self.rhat <= RHAT_LIMIT,
            f"the effective sample size is {ess:.0f}, below {least_ess}": ess >= least_ess,
            f"{self.divergences} of the transitions diverged": self.divergences <= most_divergences,
            f"E-BFMI is {self.ebfmi:.2f}, below {EBFMI_LIMIT}": self.ebfmi >= EBFMI_LIMIT,
        }
        return [problem for problem, passed in checks.items() if not passed]


def rhat(draws: Floats) -> Floats:
    """Rank-normalized split R-hat of draws shaped (chains, draws, ...)."""
    from arviz_stats.base import array_stats  # slow to import, and only fits need it

    if len(draws) == 1:  # ArviZ wants two chains, so compare the halves
        draws = np.stack(np.split(draws[0, : draws.shape[1] // 2 * 2], 2))
    return array_stats.rhat(draws, chain_axis=0, draw_axis=1)


def ess(draws: Floats, method: str = "bulk") -> Floats:
    """The effective sample size, `bulk`, `tail` or `mean`, of draws shaped (chains, draws, ...)."""
    from arviz_stats.base import array_stats

    tails = (0.05, 0.95) if method == "tail" else None
    return array_stats.ess(draws, chain_axis=0, draw_axis=1, method=method, prob=tails)


def diagnose(draws: Draws, stats: Draws, monitor: Sequence[str], sampler: Sampler) -> Diagnostics:
    columns = np.concatenate(
        [draws[name].reshape(sampler.chains, sampler.draws, -1) for name in monitor], axis=-1
    )
    varies = np.ptp(columns, axis=(0, 1)) > 1e-9  # fixed by construction, as delta is for K = 2
    varies[0] = True  # the first is the estimand: if that is constant, the sampler is stuck
    columns, energy = columns[..., varies], stats["energy"]
    with np.errstate(divide="ignore", invalid="ignore"):
        return Diagnostics(
            rhat=float(np.max(rhat(columns))),
            ess_bulk=float(np.min(ess(columns))),
            ess_tail=float(np.min(ess(columns, "tail"))),
            divergences=int(stats["diverging"].sum()),
            treedepth_hits=int((stats["tree_depth"] >= sampler.max_treedepth).sum()),
            ebfmi=float(np.min(np.mean(np.diff(energy) ** 2, axis=1) / energy.var(axis=1))),
            chains=sampler.chains,
            total_draws=energy.size,
        )
