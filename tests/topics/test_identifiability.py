import pytest

from seu.errors import SeuError
from seu_book.topics.identifiability.results import DesignRanks, design_ranks

STUDY = DesignRanks(cell="gpt4o-ellsberg")


@pytest.mark.usefixtures("needs_paper_data")
def test_the_stored_ranks_are_what_the_code_computes():
    fresh = STUDY.replicate(0, STUDY.generator(0))["ranks"]
    stored = design_ranks(STUDY).query("replicate == 0")
    for column in ("beta_rank", "joint_rank", "floor_share"):
        assert fresh[column].to_numpy() == pytest.approx(stored[column].to_numpy())


def test_no_replications_is_refused():
    with pytest.raises(SeuError, match="1 or more"):
        DesignRanks(replications=0)
