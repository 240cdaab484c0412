import pytest

from tests.support.site import run_command


@pytest.mark.parametrize(
    ("name", "value"),
    [("PORTAL_SOLVER_SECONDS", "soon"), ("PORTAL_URL", "example.edu"), ("PORTAL_TIME_ZONE", "Beijing")],
)
def test_a_bad_setting_is_named_without_a_traceback(name, value, tmp_path):
    result = run_command("serve", PORTAL_DATA_DIR=tmp_path, **{name: value})
    assert result.returncode == 1
    assert name in result.stderr
    assert "Traceback" not in result.stderr


def test_each_demo_stage_has_its_own_folder(tmp_path):
    for arguments in (
        [],
        ["--stage", "ranking"],
        ["--stage=final"],
        ["--plans"],
        ["--stage=draft", "--plans"],
    ):
        assert run_command("demo", *arguments, "--help", HOME=tmp_path).returncode == 0
    folders = {folder.name for folder in (tmp_path / ".transfer-portal").iterdir()}
    assert folders == {"demo", "demo-ranking", "demo-final", "demo-plans", "demo-plans-draft"}
