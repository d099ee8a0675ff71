"""Hugging Face models, run on this machine's CPU."""

import functools
from typing import Any

import torch
import transformers

from seu.collect.calls import Call, Reply
from seu.collect.features import encode_vector
from seu.errors import SeuError

_SPECIAL_TOKENS = ("bos_token_id", "eos_token_id", "pad_token_id", "decoder_start_token_id")


class LocalWriter:
    """Not for several threads at once: sampling uses PyTorch's one global generator."""

    def __init__(self, name: str) -> None:
        self._seq2seq = _load(transformers.AutoConfig, name).is_encoder_decoder
        kind = "AutoModelForSeq2SeqLM" if self._seq2seq else "AutoModelForCausalLM"
        self._model = _load(getattr(transformers, kind), name, dtype=torch.float32)
        self._tokenizer = _load(transformers.AutoTokenizer, name)
        self._name = _with_revision(name, self._model)
        # A model's own defaults (top_k, beams, penalties) could mask the temperature.
        tokens = {key: getattr(self._model.generation_config, key) for key in _SPECIAL_TOKENS}
        ends = tokens["eos_token_id"]
        self._ends = ends if isinstance(ends, list) else [ends]
        if tokens["pad_token_id"] is None:
            tokens["pad_token_id"] = self._ends[0]
        self._model.generation_config = transformers.GenerationConfig(**tokens)
        # The encoder draws nothing, so neighbouring calls with one prompt can share its work.
        self._inputs = functools.lru_cache(maxsize=8)(self._encode)

    def write(self, call: Call) -> Reply:
        sampling = {"temperature": call.temperature, "top_k": 0, "top_p": 1.0}
        decoding = {"do_sample": True, **sampling} if call.temperature > 0 else {}
        with torch.inference_mode(), torch.random.fork_rng(devices=[]):
            inputs = self._inputs(call.prompt, call.max_tokens)
            torch.manual_seed(call.seed)
            output = self._model.generate(**inputs, **decoding, max_new_tokens=call.max_tokens)[0]
        length = inputs["input_ids"].shape[1]
        tokens = output[1 if self._seq2seq else length :].tolist()
        return Reply(
            call=call.id,
            prompt=call.prompt,
            model=self._name,
            settings={**sampling, "max_tokens": call.max_tokens, "seed": call.seed},
            text=self._tokenizer.decode(tokens, skip_special_tokens=True),
            ending="complete" if tokens[-1] in self._ends else "cut_off",
            input_tokens=length,
            output_tokens=len(tokens),
        )

    def _encode(self, prompt: str, max_tokens: int) -> dict[str, Any]:
        if chat := bool(self._tokenizer.chat_template):
            prompt = self._tokenizer.apply_chat_template(
                [{"role": "user", "content": prompt}], tokenize=False, add_generation_prompt=True
            )
        ids = self._tokenizer(prompt, add_special_tokens=not chat, return_tensors="pt").input_ids
        needed = ids.shape[1] + (0 if self._seq2seq else max_tokens)
        if needed > self._tokenizer.model_max_length:
            raise SeuError(
                f"A call needs {needed} tokens, and {self._name} takes "
                f"{self._tokenizer.model_max_length}. Shorten the prompts or lower max_tokens."
            )
        inputs = {"input_ids": ids, "attention_mask": torch.ones_like(ids)}
        if self._seq2seq:
            inputs["encoder_outputs"] = self._model.get_encoder()(**inputs)
        return inputs


class LocalEmbedder:
    """The mean of the last layer over a text's tokens, as the all-MiniLM family was trained."""

    def __init__(self, name: str) -> None:
        self._model = _load(transformers.AutoModel, name, dtype=torch.float32)
        self._tokenizer = _load(transformers.AutoTokenizer, name)
        self._name = _with_revision(name, self._model)

    def embed(self, call_id: str, text: str) -> Reply:
        inputs = self._tokenizer(text, truncation=True, return_tensors="pt")
        with torch.inference_mode():
            vector = self._model(**inputs).last_hidden_state[0].mean(dim=0)
        length = inputs.input_ids.shape[1]
        return Reply(
            call=call_id,
            prompt=text,
            model=self._name,
            settings={"pooling": "mean"},
            text=encode_vector(vector.numpy()),
            ending="complete" if length < self._tokenizer.model_max_length else "cut_off",
            input_tokens=length,
            output_tokens=0,
        )


def _load(loader: Any, name: str, **options: Any) -> Any:
    try:
        return loader.from_pretrained(name, trust_remote_code=False, **options)
    except (OSError, ValueError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise SeuError(
            f"Cannot load the local model {name!r}: {cause} "
            "Check the name or folder; a first use needs the network."
        ) from None


def _with_revision(name: str, model: Any) -> str:
    commit = getattr(model.config, "_commit_hash", None)
    return f"{name}@{commit[:12]}" if commit else name
