"""Models behind OpenAI's API, a server compatible with it, or Anthropic's.

Both SDKs retry time-outs, lost connections, 408, 409, 429 and 5xx, with exponential back-off that
respects Retry-After. What still fails stops the study, and nothing is logged for that call.
"""

import importlib
import os
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from seu.collect.calls import Call, Ending, Reply
from seu.collect.features import encode_vector
from seu.collect.study import Model, Requests
from seu.errors import SeuError

ADDRESSES = {"openai": "https://api.openai.com/v1", "anthropic": "https://api.anthropic.com"}
# The SDK's default, version 2026-10-21, has no temperature.
ANTHROPIC_VERSION = "2023-06-01"

_ENDINGS: dict[str, Ending] = {
    "stop": "complete",
    "end_turn": "complete",
    "stop_sequence": "complete",
    "content_filter": "refused",
    "refusal": "refused",
}


class _Service(ABC):
    """What the two SDKs have in common: the key, the client's options and the errors."""

    batch_size = 1  # so that each reply is logged as it arrives

    def __init__(self, model: Model, requests: Requests) -> None:
        self._model = model
        self._sdk: Any = importlib.import_module(model.provider)
        self._key, self._key_source = _find_key(model)
        self._options: dict[str, Any] = {
            "api_key": self._key or "none",
            # Always explicit: the SDKs would otherwise follow variables that the log never sees.
            "base_url": model.base_url or ADDRESSES[model.provider],
            "timeout": requests.timeout,
            "max_retries": requests.retries,
        }

    def write(self, calls: Sequence[Call]) -> list[Reply]:
        return [self._write_one(call) for call in calls]

    @abstractmethod
    def _write_one(self, call: Call) -> Reply: ...

    @contextmanager
    def _explained(self, call_id: str) -> Iterator[None]:
        """Turn a failure into one message. The cause is cut loose, since it may hold the key."""
        try:
            yield
        except self._sdk.APIStatusError as error:
            raise self._stop(call_id, self._refusal(error.status_code, error.message)) from None
        except self._sdk.APITimeoutError:
            raise self._stop(call_id, "timed out. Raise requests.timeout") from None
        except self._sdk.APIConnectionError:
            raise self._stop(call_id, "could not connect. Check base_url and the network") from None
        except (self._sdk.APIError, AttributeError, LookupError, TypeError, ValueError):
            raise self._stop(call_id, "got an answer in an unknown form. Check base_url") from None

    def _refusal(self, status: int, message: str) -> str:
        if status in (401, 403):  # the server's words may quote part of the key
            return f"was denied (HTTP {status}). Check {self._key_source}"
        said = (message.replace(self._key, "[key]") if self._key else message)[:400]
        if status == 429:
            remedy = "Check your quota, or lower requests.concurrency"
        elif status in (408, 409) or status >= 500:
            remedy = "Try again later"
        elif "temperature" in message.lower():
            remedy = "A temperature is never dropped: use a model that takes those of the study"
        else:
            remedy = "Check the model's name and settings"
        return f"failed with HTTP {status} ({said}). {remedy}"

    def _stop(self, call_id: str, cause: str) -> SeuError:
        return SeuError(
            f"{self._model.name} at {self._options['base_url']}: call {call_id} {cause}. "
            "The replies so far are kept, and the same command resumes."
        )


class OpenAIService(_Service):
    def __init__(self, model: Model, requests: Requests) -> None:
        super().__init__(model, requests)
        self._client = self._sdk.OpenAI(**self._options)

    def _write_one(self, call: Call) -> Reply:
        compatible = self._model.base_url is not None
        settings = {
            "temperature": call.temperature,
            "top_p": 1.0,
            "frequency_penalty": 0.0,
            "presence_penalty": 0.0,
            "seed": call.seed,
            # OpenAI has deprecated the first name, and Ollama ignores the second.
            "max_tokens" if compatible else "max_completion_tokens": call.max_tokens,
        }
        extra = self._model.extra_body
        if extra is None:
            # vLLM would otherwise take top_k from the model's own configuration.
            extra = {"top_k": -1} if compatible else {}
        with self._explained(call.id):
            response = self._client.chat.completions.create(
                model=self._model.name,
                messages=[{"role": "user", "content": call.prompt}],
                extra_body=extra,
                **settings,
            )
            answer = response.choices[0]
            ending = _ENDINGS.get(answer.finish_reason, "cut_off")
            return Reply(
                call=call.id,
                prompt=call.prompt,
                model=response.model,
                settings=settings | extra,
                text=answer.message.refusal or answer.message.content or "",
                ending="refused" if answer.message.refusal else ending,
                input_tokens=getattr(response.usage, "prompt_tokens", None),
                output_tokens=getattr(response.usage, "completion_tokens", None),
            )

    def embed(self, call_id: str, text: str) -> Reply:
        """One text a request: far inside the limits on a batch, and each is logged at once."""
        extra = self._model.extra_body or {}
        with self._explained(call_id):
            response = self._client.embeddings.create(
                model=self._model.name, input=text, extra_body=extra
            )
            vector = np.asarray(response.data[0].embedding, dtype=float)
            if not (np.isfinite(vector).all() and vector.any()):
                raise ValueError("not an embedding")
            return Reply(
                call=call_id,
                prompt=text,
                model=response.model,
                settings=extra,
                text=encode_vector(vector),
                ending="complete",
                input_tokens=getattr(response.usage, "prompt_tokens", None),
                output_tokens=0,
            )


class AnthropicService(_Service):
    def __init__(self, model: Model, requests: Requests) -> None:
        super().__init__(model, requests)
        self._client = self._sdk.Anthropic(
            **self._options, default_headers={"anthropic-version": ANTHROPIC_VERSION}
        )

    def _write_one(self, call: Call) -> Reply:
        # No top_p: some models refuse it beside a temperature. The API has no seed.
        sampling = {"temperature": call.temperature, **(self._model.extra_body or {})}
        with self._explained(call.id):
            response = self._client.messages.create(
                model=self._model.name,
                messages=[{"role": "user", "content": call.prompt}],
                max_tokens=call.max_tokens,
                extra_body=sampling,
            )
            return Reply(
                call=call.id,
                prompt=call.prompt,
                model=response.model,
                settings={**sampling, "max_tokens": call.max_tokens, "api": ANTHROPIC_VERSION},
                text="".join(block.text for block in response.content if block.type == "text"),
                ending=_ENDINGS.get(response.stop_reason, "cut_off"),
                input_tokens=getattr(response.usage, "input_tokens", None),
                output_tokens=getattr(response.usage, "output_tokens", None),
            )


def _find_key(model: Model) -> tuple[str | None, str]:
    """The key and where it came from. Another server gets a key only if the study names one."""
    if model.base_url and not model.api_key_env:
        return None, "whether the server needs a key, and name its variable in api_key_env"
    variable = model.api_key_env or f"{model.provider.upper()}_API_KEY"
    key = os.environ.get(variable, "").strip()
    if not (key and key.isascii() and key.isprintable()):
        raise SeuError(f"{model.name} needs a key. Put it in the environment variable {variable}.")
    return key, f"the key in {variable}"
