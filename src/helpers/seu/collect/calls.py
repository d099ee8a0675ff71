"""What is asked of a model, and what comes back."""

from dataclasses import dataclass
from typing import Any, Literal, Protocol

Ending = Literal["complete", "cut_off", "refused"]


@dataclass(frozen=True)
class Call:
    """One request for text. Its id, never its prompt, says whether it has been made."""

    id: str
    prompt: str
    temperature: float
    max_tokens: int
    seed: int


@dataclass(frozen=True)
class Reply:
    """One line of the log."""

    call: str
    prompt: str
    model: str  # as the provider reports it, which may be more exact than the name asked for
    settings: dict[str, Any]  # as sent
    text: str  # for an embedding, little-endian float32 in base 64
    ending: Ending
    input_tokens: int | None
    output_tokens: int | None


class Writer(Protocol):
    def write(self, call: Call) -> Reply: ...


class Embedder(Protocol):
    def embed(self, call_id: str, text: str) -> Reply: ...
