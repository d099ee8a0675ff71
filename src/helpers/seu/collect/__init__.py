"""Have a language model assess alternatives and choose among them, as in the paper's section 7."""

from seu.collect.answers import parse_answer
from seu.collect.pipeline import collect
from seu.collect.preview import preview
from seu.collect.study import load_study

__all__ = ["collect", "load_study", "parse_answer", "preview"]
