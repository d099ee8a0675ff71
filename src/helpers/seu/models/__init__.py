"""The models of choice. Each is a `Model`: one of the paper's kind, or a `Theory` of `Part`s."""

from seu.models.base import Model
from seu.models.choosing import MODELS as MODELS
from seu.models.choosing import model_named, rivals
from seu.models.h_m01 import HM01, TrendPrior
from seu.models.h_shared import HShared
from seu.models.luce import Luce
from seu.models.m_0 import M0, M1
from seu.models.m_2 import M2
from seu.models.m_anchored import MAnchored
from seu.models.m_menu import MMenu
from seu.models.m_shared import MShared
from seu.models.parts import Parameter, Part
from seu.models.pooled import Pooled, effects
from seu.models.theories import EU, EV, Maxmin, Prospect, Theory

__all__ = [
    "EU",
    "EV",
    "HM01",
    "M0",
    "M1",
    "M2",
    "HShared",
    "Luce",
    "MAnchored",
    "MMenu",
    "MShared",
    "Maxmin",
    "Model",
    "Parameter",
    "Part",
    "Pooled",
    "Prospect",
    "Theory",
    "TrendPrior",
    "effects",
    "model_named",
    "rivals",
]
