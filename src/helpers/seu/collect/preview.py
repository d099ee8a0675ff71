"""What a collection would cost, worked out with no key, no model and no write."""

from pathlib import Path

from seu.collect import plan
from seu.collect.calls import Call
from seu.collect.log import ReplyLog
from seu.collect.study import Study

CHARACTERS_PER_TOKEN = 4  # the usual figure for English


def preview(study: Study, folder: str | Path) -> str:
    """The calls still to make in `folder`, their estimated tokens, and a prompt of each kind."""
    made = ReplyLog(Path(folder), study).replies
    standing = {key: plan.standing_assessment(study, *key, made) for key in plan.assessed(study)}
    known = {key: made[call.id].text.strip() for key, call in standing.items() if call.id in made}
    longest = "x" * (CHARACTERS_PER_TOKEN * study.assessment.max_tokens)
    texts = {key: known.get(key, longest) for key in standing}
    planned = plan.presentations(study)

    to_embed = [text for text in set(known.values()) if plan.embedding_id(text) not in made]
    to_embed += [longest] * (len(standing) - len(known))
    to_choose = [plan.choice_call(study, p, texts) for p in planned if p.call_id not in made]
    costs = {
        "assess": _cost([call for call in standing.values() if call.id not in made]),
        "embed": (len(to_embed), sum(map(len, to_embed)) // CHARACTERS_PER_TOKEN, 0),
        "choose": _cost(to_choose),
    }
    rows = {**costs, "total": tuple(map(sum, zip(*costs.values(), strict=True)))}
    stand_ins = {key: known.get(key, f"<assessment of {key[1]}>") for key in standing}
    return "\n".join(
        [
            f"{'':8}{'calls':>10}{'tokens in':>12}{'tokens out':>12}",
            *(f"{name:8}{a:>10,}{b:>12,}{c:>12,}" for name, (a, b, c) in rows.items()),
            "",
            f"Tokens are estimates, with each reply at its full length. {len(made):,} calls are "
            f"already in {folder}.",
            "\nA sample assessment prompt:\n",
            next(iter(standing.values())).prompt,
            "\nA sample choice prompt:\n",
            plan.choice_call(study, planned[0], stand_ins).prompt,
        ]
    )


def _cost(calls: list[Call]) -> tuple[int, int, int]:
    tokens_in = sum(len(call.prompt) for call in calls) // CHARACTERS_PER_TOKEN
    return len(calls), tokens_in, sum(call.max_tokens for call in calls)
