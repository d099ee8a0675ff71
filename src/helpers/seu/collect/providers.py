"""Open the model that a study names. The libraries are extras, so they load only here."""

import importlib.util
from threading import Event

from seu.collect.calls import Embedder, Writer
from seu.collect.hosted import AnthropicService, OpenAIService
from seu.collect.sections import Model, Requests
from seu.collect.study import Study
from seu.errors import SeuError


def open_writer(model: Model, requests: Requests, stop: Event | None = None) -> Writer:
    _require(model)
    if model.provider == "local":
        from seu.collect.local import shared_writer

        return shared_writer(model.name, model.device, model.dtype)
    service = OpenAIService if model.provider == "openai" else AnthropicService
    return service(model, requests, stop or Event())


def open_embedder(model: Model, requests: Requests, stop: Event | None = None) -> Embedder:
    _require(model, "sentence_transformers")
    if model.provider == "local":
        from seu.collect.local import LocalEmbedder

        return LocalEmbedder(model.name, model.device)
    return OpenAIService(model, requests, stop or Event())


def check_settings(study: Study) -> None:
    """Refuse what a provider is known to. Only a study with no replies needs this."""
    for arm in study.arms:
        model, extra = arm.model, arm.model.extra_body or {}
        anthropic = model.provider == "anthropic"
        if anthropic and arm.effort in ("none", "minimal"):
            raise SeuError(
                f"{model.name}: Anthropic refuses the reasoning_effort {arm.effort}. Its efforts "
                "run from low to max; or leave the effort out."
            )
        thinks = "thinking" not in extra if anthropic else not model.base_url
        sampled = {stage.temperature for stage in (arm.assessment, arm.choice) if stage}
        if thinks and arm.effort not in (None, "none") and sampled - {None, 1}:
            raise SeuError(
                f"{model.name}: {model.provider} takes no temperature but 1 from a model that "
                "thinks. Leave out the temperature or the reasoning_effort."
            )


def _require(model: Model, local_library: str = "transformers") -> None:
    local = model.provider == "local"
    for library in ("torch", local_library) if local else (model.provider,):
        if importlib.util.find_spec(library) is None:
            raise SeuError(
                f"The provider {model.provider} needs {library}. In the project's folder, run: "
                f'pip install ".[{"local" if local else "hosted"}]"'
            )
