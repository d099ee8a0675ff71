"""What the chapter on anchors says in words."""

from scipy.stats import binomtest

from seu.validation.recovery import summarize
from seu_book.store.runner import run
from seu_book.topics.anchors import AIM, CHECK, SHUFFLES, STUDY, recovery, shuffled, swings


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


def test_shuffling_spares_an_anchored_alpha_only_if_the_features_are_many():
    many, few = (shuffled(study)["ratio"].groupby("model").median() for study in SHUFFLES)
    assert many["m_0"] > 1.4
    assert many.drop("m_0").between(0.95, 1.05).all()
    assert few.between(0.4, 0.6).all()


def test_at_32_features_sbc_passes_and_learns_the_scale():
    found = summarize(run(CHECK)["estimates"], CHECK.sampler.draws)
    assert not found["rejected"].any()
    assert found.at["log_scale", "sd_left"] < 0.6
