"""What is asked of a model, and what comes back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol

from seu.errors import SeuError

CHARACTERS_PER_TOKEN = 4  # the usual figure for English

Ending = Literal["complete", "cut_off", "refused"]


class Unreadable(SeuError):
    """A server answered, but not in its protocol."""


@dataclass(frozen=True)
class Call:
    """One request for text. Its id, never its prompt, says whether it has been made."""

    id: str
    prompt: str
    temperature: float | None
    max_tokens: int
    seed: int
    effort: str | None = None
    allowed: tuple[str, ...] = ()  # for structured output, the only answers
    system: str | None = None

    @property
    def messages(self) -> list[dict[str, str]]:
        turns = {"system": self.system, "user": self.prompt}
        return [{"role": role, "content": text} for role, text in turns.items() if text]


@dataclass(frozen=True)
class Reply:
    """One line of the log."""

    call: str
    prompt: str
    model: str  # as the provider reports it, which may be more exact than the name asked for
    settings: dict[str, Any]  # as sent, with the `host` that a gateway chose
    text: str  # for an embedding, little-endian float32 in base 64
    ending: Ending
    input_tokens: int | None
    output_tokens: int | None

    @property
    def empty(self) -> bool:
        return self.ending == "complete" and not self.text.strip()

    @property
    def tokens(self) -> int:
        """Estimated where the server counts none, so that a cap still holds."""
        if self.input_tokens is None or self.output_tokens is None:
            return len(self.prompt + self.text) // CHARACTERS_PER_TOKEN
        return self.input_tokens + self.output_tokens


class Writer(Protocol):
    batch_size: int

    def write(self, calls: Sequence[Call]) -> list[Reply]: ...


class Embedder(Protocol):
    def embed(self, call_id: str, text: str) -> Reply: ...
