"""Real models from Hugging Face, the smallest that will do."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
import yaml
from scipy import special, stats

from seu import paths
from seu.cli import main
from seu.collect.calls import Call
from seu.collect.features import decode_vector
from seu.errors import SeuError

torch = pytest.importorskip("torch", reason="needs the extra `local`")
transformers = pytest.importorskip("transformers", reason="needs the extra `local`")
local = pytest.importorskip("seu.collect.local")

T5, GPT = "google/flan-t5-small", "distilbert/distilgpt2"
MINILM = "sentence-transformers/all-MiniLM-L6-v2"


def require(*names):
    for name in names:
        try:
            transformers.AutoConfig.from_pretrained(name)
        except OSError:
            pytest.skip(f"{name} is neither cached nor within reach")


@pytest.mark.parametrize("temperature", [0.3, 1.5])
def test_sampling_follows_the_softmax_at_its_temperature(temperature):
    logits = np.array([0.0, 0.5, 1.0, -0.5], dtype=np.float32)
    calls = [Call("", "", temperature, 1, seed) for seed in range(4000)]
    scores = local.Sampling(calls)(None, torch.tensor(np.tile(logits, (len(calls), 1))))
    counts = np.bincount(scores.argmax(dim=1).numpy(), minlength=4)
    expected = len(calls) * special.softmax(logits.astype(float) / temperature)
    assert stats.chisquare(counts, expected).pvalue > 0.001


@pytest.mark.parametrize(
    ("name", "task"), [(GPT, "AutoModelForCausalLM"), (T5, "AutoModelForSeq2SeqLM")]
)
def test_a_batch_gives_each_call_what_it_would_get_alone(name, task):
    require(name)
    writer = local.shared_writer(name)
    cold = Call("cold", "The capital of France is", temperature=0, max_tokens=6, seed=1)
    hot = Call("hot", "Write a sentence about a dog that lives by the sea.", 1.5, 6, seed=2)
    calls = [cold, hot, replace(hot, seed=3)]
    replies = writer.write(calls)
    assert replies == [writer.write([call])[0] for call in calls]
    assert replies[1].text != replies[2].text

    tokenizer = transformers.AutoTokenizer.from_pretrained(name)
    inputs = tokenizer(cold.prompt, return_tensors="pt")
    greedy = getattr(transformers, task).from_pretrained(name).generate(**inputs, max_new_tokens=6)
    text = tokenizer.decode(greedy[0], skip_special_tokens=True)
    assert replies[0].text == text.removeprefix(cold.prompt)
    assert replies[0].ending == ("cut_off" if name == GPT else "complete")

    with pytest.raises(SeuError, match="Shorten the prompts"):
        writer.write([replace(cold, prompt="word " * 1100)])


def test_embeddings_have_the_similarities_that_their_makers_publish():
    require(MINILM)
    # The example in the Sentence Transformers README.
    sentences = [
        "The weather is lovely today.",
        "It's so sunny outside!",
        "He drove to the stadium.",
    ]
    embedder = local.LocalEmbedder(MINILM)
    vectors = np.array([decode_vector(embedder.embed("", text).text) for text in sentences])
    unit = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    np.testing.assert_allclose(unit[1:] @ unit[0], [0.6660, 0.1046], atol=1e-4)


def test_an_embedder_keeps_its_own_pooling_and_length(tmp_path):
    require(MINILM)
    embedder = local.LocalEmbedder(MINILM)
    assert (
        embedder.embed("", "word " * 300).ending == "cut_off"
    )  # 256, though its encoder takes 512
    assert re.fullmatch(rf"{MINILM}@[0-9a-f]{{12}}", embedder.embed("", "word").model)

    embedder._model.save(str(tmp_path), create_model_card=False)
    pooling = {"embedding_dimension": 384, "pooling_mode": "cls"}
    (tmp_path / "1_Pooling" / "config.json").write_text(json.dumps(pooling))
    reply = local.LocalEmbedder(str(tmp_path)).embed("", "A dog barks.")
    inputs = transformers.AutoTokenizer.from_pretrained(MINILM)("A dog barks.", return_tensors="pt")
    first = (
        transformers.AutoModel.from_pretrained(MINILM)(**inputs).last_hidden_state[0, 0].detach()
    )
    np.testing.assert_allclose(decode_vector(reply.text), first / first.norm(), atol=1e-5)
    assert "@sha256:" in reply.model


def test_structured_output_allows_only_the_labels_and_the_revision_is_logged():
    require(T5)
    allowed = ("Zanzibar", "Zanzibar City", "B")
    calls = [Call("", "Write a poem.", 9.0, 12, seed, allowed=allowed) for seed in range(20)]
    replies = local.shared_writer(T5).write(calls)
    assert {reply.text for reply in replies} == set(allowed)
    assert re.fullmatch(rf"{T5}@[0-9a-f]{{12}}", replies[0].model)


def test_a_device_that_is_not_there_is_named():
    with pytest.raises(SeuError, match="no device 'cuda:99'"):
        local.LocalWriter(T5, "cuda:99")


def test_a_folder_without_a_model_is_named(tmp_path):
    with pytest.raises(SeuError, match="Cannot load the local model"):
        local.LocalWriter(str(tmp_path))


def test_a_tiny_study_runs_from_prompts_to_alpha(tmp_path, capsys, monkeypatch):
    require(T5, MINILM)
    monkeypatch.setenv("SEU_CACHE_DIR", str(tmp_path / "cache"))
    studies = paths.DATA / "studies"
    lines = (studies / "pools" / "projects.csv").read_text().splitlines()
    (tmp_path / "pool.csv").write_text("\n".join(lines[::5]))
    fields = yaml.safe_load((studies / "local" / "both.yml").read_text())
    fields |= {"pool": "pool.csv", "problems": 10, "temperatures": [0, 0.7], "dimensions": 3}
    fields["model"]["name"] = T5
    (tmp_path / "tiny.yml").write_text(yaml.safe_dump(fields))

    assert main(["collect", str(tmp_path / "tiny.yml"), "--out", str(tmp_path)]) == 0
    capsys.readouterr()
    choices, items = (str(tmp_path / "tiny" / f"{name}.csv") for name in ("choices", "items"))
    assert main(["fit", choices, "--items", items, "--by", "temperature", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert [fit["choices"] + fit["missing"] for fit in report["fits"]] == [30, 30]
    for fit in report["fits"]:
        assert fit["choices"] > 15
        assert 0 < fit["alpha"]["q05"] < fit["alpha"]["median"] < fit["alpha"]["q95"]
    assert report["slope"]["q05"] < report["slope"]["q95"]


def test_a_template_that_opens_the_thinking_leaves_its_tag_in_the_reply(monkeypatch):
    require(GPT)
    writer = local.shared_writer(GPT)
    template = "{% for m in messages %}{{ m.role }}: {{ m.content }}\n{% endfor %}<think>\n"
    monkeypatch.setattr(writer._tokenizer, "chat_template", template)
    call = Call("a", "Assess tea.", 0, 3, 1)
    plain, prompted = writer.write([call, replace(call, system="Be brief.")])
    assert plain.text.startswith("<think>")
    assert prompted.input_tokens > plain.input_tokens
