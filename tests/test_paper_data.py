import hashlib
import json
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from seu_book import paper_data, sources
from seu_book.paper_data import CELLS, DataUnavailableError, fetch

NAME, CONTENT = "reports/choices.json", b"[1, 2, 3]"


@pytest.fixture
def published(tmp_path, monkeypatch):
    """A file that a server on loopback offers in place of the author's repository."""
    file = tmp_path / sources.PAPER.repository / sources.PAPER.commit / NAME
    file.parent.mkdir(parents=True)
    file.write_bytes(CONTENT)
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.delenv("SEU_DATA_DIR", raising=False)
    monkeypatch.setattr(sources, "HOST", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setattr(sources, "listed", lambda _: {NAME: hashlib.sha256(CONTENT).hexdigest()})
    yield file
    server.shutdown()
    server.server_close()


def test_a_file_is_downloaded_once(published):
    fetch(NAME)
    published.unlink()
    assert fetch(NAME).read_bytes() == CONTENT


def test_a_damaged_copy_is_replaced(published):
    fetch(NAME).write_bytes(b"[1,")
    assert fetch(NAME).read_bytes() == CONTENT


def test_a_corrupt_download_is_named_and_not_kept(published):
    published.write_bytes(b"[1,")
    with pytest.raises(
        DataUnavailableError, match=r"choices\.json arrived with the wrong checksum"
    ):
        fetch(NAME)
    assert not (paper_data.folder() / NAME).exists()


def test_without_the_file_both_remedies_are_named(published):
    published.unlink()
    with pytest.raises(DataUnavailableError, match=r"network connection.*SEU_DATA_DIR"):
        fetch(NAME)


def test_the_users_own_copy_is_checked_and_left_alone(published, monkeypatch):
    monkeypatch.setenv("SEU_DATA_DIR", str(published.parents[1]))
    published.write_bytes(b"edited")
    with pytest.raises(DataUnavailableError, match="differs from the published file"):
        fetch(NAME)
    assert published.read_bytes() == b"edited"


def test_a_copy_with_windows_line_ends_is_intact(tmp_path, monkeypatch):
    monkeypatch.setenv("SEU_DATA_DIR", str(tmp_path))
    checksum = hashlib.sha256(b"[1,\n2]\n").hexdigest()
    monkeypatch.setattr(sources, "listed", lambda _: {"a.json": checksum})
    (tmp_path / "a.json").write_bytes(b"[1,\r\n2]\r\n")
    assert json.loads(fetch("a.json").read_bytes()) == [1, 2]


def test_our_reading_of_y_matches_the_recorded_item_names(needs_paper_data):
    raw = fetch("reports/applications/temperature_study/data/choices_T0_0.json")
    answers = json.loads(raw.read_bytes())["choices"]
    names = sorted({name for answer in answers for name in answer["claim_order"]})
    chosen = CELLS["gpt4o-insurance"].choices(0.0).chosen
    assert [names[item] for item in chosen] == [answer["claim_chosen"] for answer in answers]


def test_the_choices_on_record_are_those_that_we_read(needs_paper_data, tmp_path, monkeypatch):
    read = [cell.checksums() for cell in CELLS.values()]
    assert len({checksum for each in read for checksum in each}) == 20
    monkeypatch.setenv("SEU_DATA_DIR", str(tmp_path))
    assert [cell.checksums() for cell in CELLS.values()] == read
