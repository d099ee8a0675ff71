import re

import pytest
import yaml

from seu import paths
from seu.formatting import num, prob
from seu.stats.monte_carlo import Estimate
from seu_book.claims.ledger import SOURCES, ledger, tally
from seu_book.claims.rule import Claim, claims


@pytest.mark.parametrize(
    ("fields", "ours", "holds"),
    [
        ({"paper": "0.20"}, Estimate(0.204), True),
        ({"paper": "0.20"}, Estimate(0.206), False),
        ({"paper": "1.2e-6"}, Estimate(1.3e-6), False),
        ({"paper": "10"}, Estimate(14.7, 1), True),  # 0.5 + 3 * sqrt(2) = 4.74
        ({"paper": "10"}, Estimate(5.2, 1), False),
        ({"paper": "10", "se_ratio": 0}, Estimate(13.6, 1), False),
        ({"paper": "10", "relation": "<="}, Estimate(2), True),
        ({"paper": "10", "relation": "<="}, Estimate(10.1), False),
        ({"paper": "10", "relation": ">="}, Estimate(2), False),
        ({"paper": "10"}, Estimate(float("nan")), False),
    ],
)
def test_the_rule(fields, ours, holds):
    assert Claim("topic", "id", "1", "statement", **fields).holds(ours) is holds


@pytest.mark.parametrize(
    ("fields", "ours", "verdict"),
    [
        ({"paper": "10"}, Estimate(11, 0.4), "reproduced"),  # a tolerance of 2.2
        ({"paper": "10"}, Estimate(11, 0.5), "inconclusive"),  # and of 2.6
        ({"paper": "10"}, Estimate(20, 1), "differs"),  # a weak test can still fail
        ({"paper": "-8.1"}, Estimate(2.4, 8.7), "inconclusive"),
        ({"paper": "90", "se_ratio": 0, "ceiling": 100}, Estimate(90, 6.7), "inconclusive"),
        ({"paper": "90", "se_ratio": 0, "ceiling": 100}, Estimate(90, 0.5), "reproduced"),
        ({"paper": "0"}, Estimate(0), "reproduced"),
        ({"paper": "0"}, Estimate(1, 1), "inconclusive"),
        ({"paper": "25", "relation": "<="}, Estimate(15, 2), "reproduced"),
        ({"paper": "25", "relation": "<="}, Estimate(23, 2), "inconclusive"),
        ({"paper": "25", "relation": "<="}, Estimate(31, 7), "inconclusive"),
        ({"paper": "25", "relation": ">="}, Estimate(15, 2), "differs"),
    ],
)
def test_only_a_sharp_test_confirms(fields, ours, verdict):
    assert Claim("topic", "id", "1", "statement", **fields).verdict(ours) == verdict


def test_nothing_reproduced_would_pass_at_zero_or_lies_beyond_its_bound():
    for row in (row for row in ledger() if row.verdict == "reproduced"):
        stated = float(row.claim.paper)
        if row.claim.relation == "=":
            assert not stated or not row.claim.holds(Estimate(0, row.ours.se)), row.id
        else:
            assert (row.ours.value <= stated) == (row.claim.relation == "<="), row.id


def test_no_coverage_is_confirmed_that_would_pass_at_twice_the_misses():
    rows = [row for row in ledger() if row.claim and "coverage" in row.statement]
    assert len(rows) == 4
    assert all(row.verdict != "reproduced" or row.tolerance < 10 for row in rows)


def test_constants_and_the_repositorys_numbers_are_counted_apart():
    rows = {row.id: row for row in ledger()}
    assert not tally([rows["design-items"], rows["level-a-alpha-rmse"], rows["alpha-twins"]])
    assert tally(rows.values(), "repository").total() == 20
    assert sum(tally(rows.values(), source).total() for source in SOURCES) == len(claims())


def test_no_row_is_lost_to_a_repeated_id():
    filed = yaml.safe_load((paths.DATA / "paper-claims.yml").read_text("utf-8"))
    assert sum(map(len, filed.values())) == len(claims())
    assert len({row.id for row in ledger()}) == len(ledger())


def test_whatever_differs_or_cannot_be_checked_is_explained():
    unexplained = [
        row.id
        for row in ledger()
        if row.verdict in ("differs", "not checkable") and not row.claim.note
    ]
    assert unexplained == []


def test_the_preface_links_each_number_that_differs_and_no_other():
    linked = re.findall(r"#claim-([\w.-]+)", (paths.ROOT / "index.qmd").read_text("utf-8"))
    assert sorted(linked) == sorted(row.id for row in ledger() if row.verdict == "differs")


def test_each_number_of_the_readmes_results_is_the_ledgers():
    readme = (paths.ROOT / "README.md").read_text("utf-8")
    results = " ".join(readme.partition("## Results")[2].partition("```")[0].split())
    ours, counts = {row.id: row.ours.value for row in ledger() if row.ours}, tally(ledger())

    def shared(task):
        return " to ".join(prob(ours[f"X1-gpt4o-{task}-{end}"]) for end in ("lowest", "highest"))

    own, low, high = (
        num(ours[f"X2-gpt4o-ellsberg-{name}"], 0)
        for name in ("unpermuted", "permuted-lowest", "permuted-highest")
    )
    for phrase in (
        f"from {own} to between {low} and {high}",
        f"{prob(ours['slope-gpt4o-insurance-p'])} on insurance claims",
        f"{prob(ours['slope-gpt4o-ellsberg-p'])} on urns",
        f"{shared('insurance')} and {shared('ellsberg')}",
        f"{counts.total()} numerical results, {counts['reproduced']} are reproduced",
        f"{counts['inconclusive']} are too noisy to confirm or refute",
        f"{counts['differs']} differ and {counts['not checkable']} cannot be checked",
    ):
        assert phrase in results
        results = results.replace(phrase, "")

    # What is left are timings, whose method is on the page about speed.
    number = r"(?<![\w-])\d+(?:[.,]\d+)?"
    timings = re.findall(number, (paths.ROOT / "docs/performance.md").read_text("utf-8"))
    assert set(re.findall(number, results)) <= set(timings)
