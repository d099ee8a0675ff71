"""Does a simple rule predict held-out problems as well as the theory? And what was gained?"""

from collections import Counter

import numpy as np
import pandas as pd

from seu.data.choices import Flags
from seu.measurement.checks.base import Case, Check, Findings, Generator, Remark, Statistics
from seu.measurement.rules import money_share, simple_rule
from seu.validation.cross_validation import FEWEST_PROBLEMS, problem_numbers


def statistics(case: Case, rng: Generator) -> Statistics:
    """With subjects, each is judged alone, and the condition has the rule of their majority."""
    design, problems = case.choices.design, problem_numbers(case.choices.design)
    scores = case.held_out[case.held_out.sum().idxmax()] if len(case.held_out) else None

    def judged(rows: Flags) -> Statistics:
        choices, rule = case.choices.subset(rows), None
        if scores is not None:
            rule = simple_rule(choices, scores.to_numpy()[np.unique(problems[rows])])
        words = {"rule": rule.name if rule else "", "habit": str(rule or "")}
        return words | {"money_share": money_share(choices)}

    if design.subjects is None:
        return judged(problems >= 0)
    names, present = design.labels()["subject"], np.unique(design.subjects)
    table = pd.DataFrame({"subject": str(names[k])} | judged(design.subjects == k) for k in present)
    rule, count = Counter(table["rule"]).most_common(1)[0]
    shared = table[table["rule"] == rule] if 2 * count > len(table) else None
    words = {key: "" if shared is None else shared[key].mode()[0] for key in ("rule", "habit")}
    return words | {"money_share": money_share(case.choices), "subject_rules": table}


def summary(findings: Findings) -> str:
    """The sentence that leads the headline, if there is a rule."""
    if not findings.ruled.any():
        return ""
    rows = findings.conditions[findings.ruled]
    clauses = [f"{findings.agent(c)} {h}" for c, h in rows[["condition", "habit"]].to_numpy()]
    text = "; ".join(clauses[:3]) + f"; and rules explain {len(rows) - 3} more" * (len(rows) > 3)
    return findings.capitalized(f"{text}: that is a rule, and not sensitivity.")


def judge(findings: Findings) -> Remark:
    if "rule" not in findings.conditions:
        return None
    why = "The rule predicts held-out problems as well as the theory does"
    remedy = "To rule it out, add menus in which the rule is costly."
    if findings.ruled.any():
        habits = findings.each(findings.ruled, "the agent " + findings.conditions["habit"])
        text = f"{why}: {habits}. Such an agent gets no threshold and no rank. {remedy}"
        return "warning", text, findings.ruled
    subjects = findings.tables.get("subject_rules")
    if subjects is not None and not (some := subjects[subjects["rule"] != ""]).empty:
        named = [f"{who} {habit}" for who, habit in some[["subject", "habit"]].to_numpy()[:3]]
        text = f"Subjects that follow a rule: {len(some)} of {len(subjects)} ({'; '.join(named)})."
        return "warning", f"{text} {why}, so their α is no sensitivity.", findings.among(some)
    if findings.conditions["problems"].min() < FEWEST_PROBLEMS:
        return "note", f"With under {FEWEST_PROBLEMS} different menus, no rule can be tested."
    return "ok", "None of the simple rules predicts held-out problems as well as the theory."


CHECK = Check(
    "Rule",
    judge,
    statistics,
    applies=lambda case: case.plan.has_amounts,
    doubt="A simple rule explains the choices",
)
