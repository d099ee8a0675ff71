"""What the chapter on anchors says in words."""

from scipy.stats import binomtest

from seu_book.topics.anchors import AIM, STUDY, recovery, swings


def test_anchors_remove_most_of_the_swing_and_the_anchored_model_the_rest():
    swing = swings()
    assert (min(STUDY.scales), max(STUDY.scales)) == (0.5, 4)
    assert swing["m_anchored"].max() < AIM < swing["m_1"].median() < swing["m_0"].median() ** 0.5


def test_the_steady_estimates_are_also_near_the_truth():
    worst = recovery().groupby("model").agg({"error": "max", "covering": "min"})
    assert worst.at["m_anchored", "error"] == worst["error"].min() < 1.2
    covers = worst["covering"].map(lambda n: binomtest(n, STUDY.replications, 0.9).pvalue > 0.05)
    assert covers["m_anchored"]
    assert not covers["m_0"]
