"""What a collection would cost, worked out with no key, no model and no write."""

from pathlib import Path

from seu.collect import plan, providers
from seu.collect.calls import CHARACTERS_PER_TOKEN, Call
from seu.collect.log import ReplyLog
from seu.collect.study import Label, Study


def preview(study: Study, folder: str | Path) -> str:
    """The calls still to make in `folder`, their estimated tokens, and a prompt of each kind.

    >>> from seu import paths
    >>> from seu.collect import load_study
    >>> study = load_study(paths.DATA / "studies" / "insurance.yml")
    >>> preview(study, "nowhere").splitlines()[3].split()[:2]
    ['choose', '1,500']
    """
    log = ReplyLog(Path(folder), study)
    costs, planned = estimate(study, log), plan.presentations(study, log.anchored)
    rows = {**costs, "total": tuple(map(sum, zip(*costs.values(), strict=True)))}
    lines = [
        f"{'':8}{'calls':>10}{'tokens in':>12}{'tokens out':>12}",
        *(f"{name:8}{a:>10,}{b:>12,}{c:>12,}" for name, (a, b, c) in rows.items()),
        "",
        f"Tokens are estimates, with each reply at its full length. {log.calls:,} calls are "
        f"already in {folder}.",
    ]
    if caps := study.limits.model_dump(exclude_none=True):
        lines.append(
            f"The run stops at {' or '.join(f'{n:,} {what}' for what, n in caps.items())}."
        )
    standing, texts = _standing(study, log), plan.descriptions(study, log.anchored)
    for key, call in standing.items():
        reply = log.replies.get(call.id)
        texts[key] = log.said(reply) if reply else f"<assessment of {key[1]}>"
    if standing:
        lines += ["\nA sample assessment prompt:\n", next(iter(standing.values())).prompt]
    lines += ["\nA sample choice prompt:\n", plan.choice_call(study, planned[0], texts).prompt]
    if study.anchors:
        lines += ["\nOne with an anchor:\n", plan.choice_call(study, planned[-1], texts).prompt]
    return "\n".join(lines)


def estimate(study: Study, log: ReplyLog) -> dict[str, tuple[int, int, int]]:
    """For each stage the calls still to make, and their tokens in and out."""
    if not log.replies:
        providers.check_settings(study)
    standing, texts = _standing(study, log), plan.descriptions(study, log.anchored)
    unknown = {key: call for key, call in standing.items() if log.lacks(call)}
    for key, call in standing.items():
        longest = "x" * (CHARACTERS_PER_TOKEN * call.max_tokens)
        texts[key] = longest if key in unknown else log.said(log.replies[call.id])
    known = {text for key, text in texts.items() if key not in unknown and key[1] in study.pool}
    to_embed = [text for text in known if plan.embedding_id(text) not in log.replies]
    to_embed = to_embed + [texts[key] for key in unknown] if study.embedding else []
    choices = (
        plan.choice_call(study, shown, texts) for shown in plan.presentations(study, log.anchored)
    )
    return {
        "assess": _cost(list(unknown.values())),
        "embed": (len(to_embed), sum(map(len, to_embed)) // CHARACTERS_PER_TOKEN, 0),
        "choose": _cost(list(filter(log.lacks, choices))),
    }


def _standing(study: Study, log: ReplyLog) -> dict[tuple[Label, str], Call]:
    return {
        (arm.assessor, item): plan.standing_assessment(study, arm, item, log)
        for arm, item in plan.assessed(study)
    }


def _cost(calls: list[Call]) -> tuple[int, int, int]:
    tokens_in = (
        sum(len(call.prompt + (call.system or "")) for call in calls) // CHARACTERS_PER_TOKEN
    )
    return len(calls), tokens_in, sum(call.max_tokens for call in calls)
