"""Hugging Face models, run on this machine's CPU."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
import transformers
from transformers.modeling_outputs import BaseModelOutput

from seu.collect.calls import Call, Reply
from seu.collect.features import encode_vector
from seu.errors import SeuError

_SPECIAL_TOKENS = ("bos_token_id", "eos_token_id", "pad_token_id", "decoder_start_token_id")


class LocalWriter:
    """Answers calls in batches, since a CPU spends most of a lone call fetching the weights."""

    batch_size = 30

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
        # The encoder draws nothing, so calls with one prompt can share its work.
        self._encoded = functools.lru_cache(maxsize=2000)(self._encode)

    def write(self, calls: Sequence[Call]) -> list[Reply]:
        (max_tokens,) = {call.max_tokens for call in calls}
        prompts = [self._tokenize(call) for call in calls]
        pad = functools.partial(
            torch.nn.utils.rnn.pad_sequence,
            batch_first=True,
            padding_side="right" if self._seq2seq else "left",
        )
        with torch.inference_mode():
            rows = [torch.tensor(prompt) for prompt in prompts]
            inputs = {"attention_mask": pad([torch.ones_like(row) for row in rows])}
            if self._seq2seq:
                states = pad([self._encoded(prompt) for prompt in prompts])
                inputs["encoder_outputs"] = BaseModelOutput(last_hidden_state=states)
            else:
                inputs["input_ids"] = pad(rows)
            output = self._model.generate(
                **inputs, max_new_tokens=max_tokens, logits_processor=[Sampling(calls)]
            )
        written = output[:, 1 if self._seq2seq else max(map(len, prompts)) :].tolist()
        return list(map(self._reply, calls, prompts, written))

    def _reply(self, call: Call, prompt: tuple[int, ...], tokens: list[int]) -> Reply:
        end = next((place for place, token in enumerate(tokens) if token in self._ends), None)
        sampling = {"temperature": call.temperature, "top_k": None, "top_p": 1.0}
        return Reply(
            call=call.id,
            prompt=call.prompt,
            model=self._name,
            settings={**sampling, "max_tokens": call.max_tokens, "seed": call.seed},
            text=self._tokenizer.decode(tokens[:end], skip_special_tokens=True),
            ending="cut_off" if end is None else "complete",
            input_tokens=len(prompt),
            output_tokens=len(tokens) if end is None else end + 1,
        )

    def _tokenize(self, call: Call) -> tuple[int, ...]:
        text = call.prompt
        if chat := bool(self._tokenizer.chat_template):
            text = self._tokenizer.apply_chat_template(
                [{"role": "user", "content": text}], tokenize=False, add_generation_prompt=True
            )
        prompt = tuple(self._tokenizer(text, add_special_tokens=not chat).input_ids)
        needed = len(prompt) + (0 if self._seq2seq else call.max_tokens)
        if needed > self._tokenizer.model_max_length:
            raise SeuError(
                f"Call {call.id} needs {needed} tokens, and {self._name} takes "
                f"{self._tokenizer.model_max_length}. Shorten the prompts or lower max_tokens."
            )
        return prompt

    def _encode(self, prompt: tuple[int, ...]) -> Any:
        return self._model.get_encoder()(input_ids=torch.tensor([prompt])).last_hidden_state[0]


class Sampling:
    """Gives each row of a batch its own temperature and seed.

    The largest of logit + T * Gumbel noise is a draw from the softmax of logit / T, over the whole
    vocabulary. So greedy decoding of these scores samples, and at T = 0 is greedy.
    """

    def __init__(self, calls: Sequence[Call]) -> None:
        self._rows = [(call.temperature, np.random.default_rng(call.seed)) for call in calls]

    def __call__(self, _written: Any, logits: Any) -> Any:
        noise = np.zeros(logits.shape, dtype=np.float32)
        for row, (temperature, rng) in zip(noise, self._rows, strict=True):
            if temperature > 0:
                row -= temperature * np.log(rng.standard_exponential(len(row)))
        return logits + torch.from_numpy(noise)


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


# Studies collected one after another share the model, and the prompts that it has encoded.
shared_writer = functools.lru_cache(maxsize=1)(LocalWriter)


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
