import numpy as np
import pytest
from scipy.spatial.distance import pdist

from seu.collect.features import principal_components
from seu.errors import SeuError

EMBEDDINGS = np.random.default_rng(1).normal(size=(12, 20))
UNIT = EMBEDDINGS / np.sqrt((EMBEDDINGS**2).sum(axis=1, keepdims=True))


def test_scores_have_the_leading_eigenvalues_of_the_covariance():
    scores, share = principal_components(EMBEDDINGS, 3)
    eigenvalues = np.linalg.eigvalsh(np.cov(UNIT.T))[::-1]
    np.testing.assert_allclose(np.cov(scores.T), np.diag(eigenvalues[:3]), atol=1e-12)
    assert share == pytest.approx(eigenvalues[:3].sum() / eigenvalues.sum())


def test_components_stop_at_the_rank_and_then_keep_all_distances():
    scores, _ = principal_components(EMBEDDINGS, 32)
    assert scores.shape == (12, 11)
    np.testing.assert_allclose(pdist(scores), pdist(UNIT))


def test_equal_embeddings_give_no_features():
    with pytest.raises(SeuError, match="same embedding"):
        principal_components(np.ones((4, 3)), 2)
