"""Measure how closely an agent's choices follow subjective expected utility."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from seu.choices import Choices
    from seu.errors import SeuError
    from seu.inference.engines import Sampler
    from seu.inference.fitting import Fit, fit
    from seu.model import AlphaPrior
    from seu.readers import read_choices
    from seu.report.measurement import Measurement, measure

__all__ = [
    "AlphaPrior",
    "Choices",
    "Fit",
    "Measurement",
    "Sampler",
    "SeuError",
    "fit",
    "measure",
    "read_choices",
]

_HOMES = {
    "AlphaPrior": "model",
    "Choices": "choices",
    "Fit": "inference.fitting",
    "Measurement": "report.measurement",
    "Sampler": "inference.engines",
    "SeuError": "errors",
    "fit": "inference.fitting",
    "measure": "report.measurement",
    "read_choices": "readers",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `seu --help` and worker processes start quickly."""
    if name not in _HOMES:
        raise AttributeError(f"module 'seu' has no attribute {name!r}")
    return getattr(importlib.import_module(f"seu.{_HOMES[name]}"), name)
