"""The study file: what it may say, and the checks that run before anything is paid for."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import yaml
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    JsonValue,
    ValidationError,
    model_validator,
)

from seu.collect.answers import plain
from seu.collect.pool import read_pool
from seu.errors import SeuError

VERSION = 1
PLACEHOLDER = re.compile(r"\{(\w+)\}")
_SET_BY_STUDY = {"model", "messages", "temperature", "seed", "max_tokens", "n", "stream"}

# Adding 0.0 turns -0.0 into 0.0, which would otherwise name a call of its own.
Temperature = Annotated[
    float, Field(ge=0, allow_inf_nan=False), AfterValidator(lambda value: value + 0.0)
]


def _template(required: str, *optional: str) -> AfterValidator:
    def check(text: str) -> str:
        used = set(PLACEHOLDER.findall(text))
        if unknown := sorted(used - {required, *optional}):
            known = ", ".join(f"{{{name}}}" for name in (required, *optional))
            raise ValueError(f"{{{unknown[0]}}} is no placeholder here; use {known}")
        if required not in used:
            raise ValueError(f"must contain {{{required}}}")
        return text.strip()

    return AfterValidator(check)


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)


class Model(_Section):
    """A model and the way to reach it."""

    provider: Literal["openai", "anthropic", "local"]
    name: str = Field(min_length=1)
    # No user name or query, where a key could hide: the address goes into the log.
    base_url: str | None = Field(default=None, pattern=r"^https?://[^\s@?#]+$")
    api_key_env: str | None = Field(default=None, pattern=r"^[A-Z_][A-Z0-9_]*$")
    extra_body: dict[str, JsonValue] | None = None

    @model_validator(mode="after")
    def _suits_provider(self) -> Self:
        if self.provider == "local" and (self.base_url or self.api_key_env or self.extra_body):
            raise ValueError("a local model takes only provider and name")
        if taken := sorted(_SET_BY_STUDY & set(self.extra_body or {})):
            raise ValueError(f"extra_body may not set {taken[0]}, which the study sets")
        return self

    @property
    def highest_temperature(self) -> float:
        if self.provider == "anthropic":
            return 1.0
        return 2.0 if self.provider == "openai" and not self.base_url else float("inf")


class Stage(_Section):
    max_tokens: int = Field(ge=1, le=8192)
    temperature: Temperature | None = None  # holds the stage there in every condition

    def temperature_in(self, condition: float) -> float:
        return condition if self.temperature is None else self.temperature


class Assessment(Stage):
    prompt: Annotated[str, _template("description", "item")]


class Choice(Stage):
    prompt: Annotated[str, _template("options", "labels")]
    option: Annotated[str, _template("label", "assessment", "description")] = (
        "{label}. {assessment}"
    )
    labels: Literal["numbers", "letters", "names"] = "numbers"


class Requests(_Section):
    concurrency: int = Field(default=4, ge=1, le=64)
    retries: int = Field(default=6, ge=0, le=20)
    timeout: float = Field(default=120, gt=0, allow_inf_nan=False)


class Study(_Section):
    """A validated study file, with its pool read in."""

    version: Literal[1] = 1
    seed: int
    pool: dict[str, str]
    problems: int = Field(ge=1, le=100_000)
    menu_sizes: list[Annotated[int, Field(ge=2, le=26)]] = Field(default=[2, 3, 4], min_length=1)
    presentations: int = Field(default=3, ge=1, le=100)
    temperatures: list[Temperature] = Field(min_length=1)
    model: Model
    embedding: Model
    dimensions: int = Field(default=32, ge=1)
    assessment: Assessment
    choice: Choice
    requests: Requests = Requests()

    @model_validator(mode="after")
    def _hangs_together(self) -> Self:
        if len(set(self.temperatures)) < len(self.temperatures):
            raise ValueError("temperatures: each may appear only once")
        if max(self.menu_sizes) > len(self.pool):
            raise ValueError(f"menu_sizes: the pool has only {len(self.pool)} items")
        if self.embedding.provider == "anthropic":
            raise ValueError("embedding.provider: Anthropic has no embeddings; use openai or local")
        held = {"assessment": self.assessment.temperature, "choice": self.choice.temperature}
        if None not in held.values() and len(self.temperatures) > 1:
            raise ValueError("temperatures: both stages are held, so none would be used; free one")
        hottest = {f"{stage}.temperature": value or 0 for stage, value in held.items()}
        for field, value in {"temperatures": max(self.temperatures), **hottest}.items():
            if value > self.model.highest_temperature:
                raise ValueError(
                    f"{field}: {value:g} is out of range; {self.model.provider} takes "
                    f"0 to {self.model.highest_temperature:g}"
                )
        if not {"assessment", "description"} & set(PLACEHOLDER.findall(self.choice.option)):
            raise ValueError("choice.option: must contain {assessment} or {description}")
        names = {plain(item) for item in self.pool} - {""}
        if self.choice.labels == "names" and len(names) < len(self.pool):
            raise ValueError("choice.labels: names must differ by more than brackets or quotes")
        return self

    def identity(self) -> dict[str, Any]:
        """All that the replies depend on. The rest may change while a study is under way."""
        keyless = {"api_key_env": True}
        return self.model_dump(
            exclude={"requests": True, "dimensions": True, "model": keyless, "embedding": keyless}
        )


def load_study(path: str | Path, **changes: Any) -> Study:
    """Read and check a study file. `changes` replace its top-level fields."""
    path = Path(path)
    try:
        fields = yaml.safe_load(path.read_bytes())
    except OSError as error:
        raise SeuError(f"{path}: {error.strerror}. Name a study file.") from None
    except yaml.YAMLError as error:
        # The parser's own message quotes the line, which might hold a pasted key.
        mark = getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        raise SeuError(f"{place}: not valid YAML. Check indentation, quotes and UTF-8.") from None
    if not isinstance(fields, dict):
        raise SeuError(f"{path}: a study file is a list of `field: value` lines; this has none.")
    fields |= changes
    if isinstance(version := fields.get("version"), int) and version > VERSION:
        raise SeuError(f"{path}: version {version} is newer than this program's. Upgrade seu.")
    if not isinstance(fields.get("pool"), str):
        raise SeuError(f"{path}: pool: must name a CSV file of items and descriptions.")
    try:
        return Study.model_validate(fields | {"pool": read_pool(path.parent / fields["pool"])})
    except ValidationError as error:
        faults = "".join(f"\n  {_describe(fault)}" for fault in error.errors())
        raise SeuError(f"{path} needs correcting:{faults}") from None


def _describe(fault: Any) -> str:
    """One field's fault, without its value."""
    field = ".".join(map(str, fault["loc"]))
    message = fault["msg"].removeprefix("Value error, ")
    if fault["type"] == "extra_forbidden":
        message = "no such field; check its spelling and indentation"
    elif fault["type"] == "model_type":
        message = "must be a section, with its fields indented under it"
    elif fault["type"] == "string_pattern_mismatch":
        message = (
            "must be an http or https address, with no user name or query"
            if field.endswith("base_url")
            else "must be the name of an environment variable, in capitals, and not the key itself"
        )
    return f"{field}: {message}" if field else message
