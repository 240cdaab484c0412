import pytest

from tests.replay.command import DATA


@pytest.fixture(autouse=True)
def _english_terminal(monkeypatch):
    monkeypatch.setenv("LANGUAGE", "en")


@pytest.fixture
def edited(tmp_path):
    def edit(kind, old, new):
        text = (DATA / "clean" / f"{kind}.csv").read_text("utf-8")
        assert old in text
        (tmp_path / f"{kind}.csv").write_text(text.replace(old, new), "utf-8")
        return tmp_path / f"{kind}.csv"

    return edit
