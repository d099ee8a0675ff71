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
    theories = case.held_out.join(case.comparison.scores) if case.plan.compared else case.held_out
    scores = theories[theories.sum().idxmax()] if len(theories) else None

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
    """The sentence that leads the headline, if any agent or subject follows a rule."""
    rows = findings.conditions[findings.ruled]
    clauses = [f"{findings.agent(row['condition'])} {row['habit']}" for _, row in rows.iterrows()]
    if not clauses and len(some := findings.ruled_subjects):
        first, everyone = some.iloc[0], len(findings.tables["subject_rules"])
        clause = f"Subject {first['subject']} {first['habit']}{findings.at(first['condition'])}"
        clauses = [clause + f" (rules explain {len(some)} of {everyone})" * (len(some) > 1)]
    more = f"; and rules explain {len(clauses) - 3} more" * (len(clauses) > 3)
    text = f"{'; '.join(clauses[:3])}{more}: that is a rule, and not sensitivity."
    return findings.capitalized(text) if clauses else ""


def judge(findings: Findings) -> Remark:
    if "rule" not in findings.conditions:
        return None
    why = "A simple rule predicts held-out problems as well as the theory"
    remedy = "If you doubt it, add menus in which the rule is costly, or try --compare."
    if findings.ruled.any():
        rules = findings.each(findings.ruled, "“" + findings.conditions["rule"] + "”")
        text = f"{why}: {rules}. Such an agent gets no threshold and no rank. {remedy}"
        return "warning", text, findings.ruled
    if len(some := findings.ruled_subjects):
        text = f"{why} for {len(some)} of the {len(findings.tables['subject_rules'])} subjects."
        return "warning", f"{text} They still sway the pooled estimates.", findings.among(some)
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
