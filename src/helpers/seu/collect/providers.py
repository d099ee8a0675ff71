"""Open the model that a study names. The libraries are extras, so they load only here."""

import importlib.util

from seu.collect.calls import Embedder, Writer
from seu.collect.hosted import AnthropicService, OpenAIService
from seu.collect.study import Model, Study
from seu.errors import SeuError


def open_writer(study: Study) -> Writer:
    _require(study.model)
    if study.model.provider == "local":
        from seu.collect.local import shared_writer

        return shared_writer(study.model.name)
    service = OpenAIService if study.model.provider == "openai" else AnthropicService
    return service(study.model, study.requests)


def open_embedder(study: Study) -> Embedder:
    _require(study.embedding)
    if study.embedding.provider == "local":
        from seu.collect.local import LocalEmbedder

        return LocalEmbedder(study.embedding.name)
    return OpenAIService(study.embedding, study.requests)


def _require(model: Model) -> None:
    local = model.provider == "local"
    for library in ("torch", "transformers") if local else (model.provider,):
        if importlib.util.find_spec(library) is None:
            raise SeuError(
                f"The provider {model.provider} needs {library}. In the project's folder, run: "
                f'pip install ".[{"local" if local else "hosted"}]"'
            )
