"""The menus, their orders and the prompts: all fixed by the study file."""

import hashlib
import json
import string
from collections.abc import Mapping
from dataclasses import dataclass

from seu.collect.calls import Call, Reply
from seu.collect.study import PLACEHOLDER, Study

# The text for each (assessment temperature, item).
Assessments = Mapping[tuple[float, str], str]


@dataclass(frozen=True)
class Presentation:
    """One problem, in one order, in one condition. Both numbers count from 1."""

    temperature: float
    problem: int
    number: int
    items: tuple[str, ...]

    @property
    def call_id(self) -> str:
        return f"choose/{self.temperature}/{self.problem}/{self.number}"


def presentations(study: Study) -> list[Presentation]:
    """Every choice to be made. Rotating a menu puts each item in a new position each time.

    Conditions alternate, so that a service that drifts cannot pass for an effect of temperature.
    """
    planned = []
    for problem in range(1, study.problems + 1):
        size = study.menu_sizes[_draw(study.seed, "size", problem) % len(study.menu_sizes)]
        menu = sorted(study.pool, key=lambda item: _draw(study.seed, problem, item))[:size]
        for turn in range(study.presentations):
            order = tuple(menu[turn % size :] + menu[: turn % size])
            planned += [Presentation(t, problem, turn + 1, order) for t in study.temperatures]
    return planned


def assessed(study: Study) -> list[tuple[float, str]]:
    """Each (temperature, item) to assess. A held stage runs once, for all conditions."""
    temperatures = dict.fromkeys(map(study.assessment.temperature_in, study.temperatures))
    return [(temperature, item) for item in study.pool for temperature in temperatures]


def standing_assessment(
    study: Study, temperature: float, item: str, replies: Mapping[str, Reply]
) -> Call:
    """The first attempt at an assessment that has not come back empty or refused."""
    attempt = 1
    while (call_id := f"assess/{temperature}/{item}/{attempt}") in replies:
        if replies[call_id].usable:
            break
        attempt += 1
    prompt = _fill(study.assessment.prompt, item=item, description=study.pool[item])
    seed = _draw(study.seed, call_id) % 2**31
    return Call(call_id, prompt, temperature, study.assessment.max_tokens, seed)


def choice_call(study: Study, shown: Presentation, assessments: Assessments) -> Call:
    assessed_at = study.assessment.temperature_in(shown.temperature)
    names = labels(study, shown)
    options = "\n".join(
        _fill(
            study.choice.option,
            label=label,
            assessment=assessments[assessed_at, item],
            description=study.pool[item],
        )
        for label, item in zip(names, shown.items, strict=True)
    )
    prompt = _fill(study.choice.prompt, options=options, labels=", ".join(names))
    temperature = study.choice.temperature_in(shown.temperature)
    seed = _draw(study.seed, shown.call_id) % 2**31
    return Call(shown.call_id, prompt, temperature, study.choice.max_tokens, seed)


def embedding_id(text: str) -> str:
    """Embeddings are not sampled, so one call serves all equal texts."""
    return f"embed/{_draw(text):016x}"


def labels(study: Study, shown: Presentation) -> list[str]:
    if study.choice.labels == "names":
        return list(shown.items)
    if study.choice.labels == "letters":
        return list(string.ascii_uppercase[: len(shown.items)])
    return [str(position + 1) for position in range(len(shown.items))]


def _fill(template: str, **values: str) -> str:
    """One pass, so that braces in a description or a reply stay text."""
    return PLACEHOLDER.sub(lambda match: values[match[1]], template)


def _draw(*keys: int | str) -> int:
    """64 random bits. Unlike a library's random stream, a hash is the same in every release."""
    return int.from_bytes(hashlib.sha256(json.dumps(keys).encode()).digest()[:8])
