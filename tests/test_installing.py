"""The package, installed outside the checkout from a wheel and from a git URL, serves the demo."""

import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import pytest

from tests.support.site import running_site

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
SOURCES = [
    "pyproject.toml",
    "README.md",
    ".gitignore",
    "scripts",
    "mechanisms",
    "transfer_portal",
    "templates",
    "static",
]
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]


def run(*command, cwd):
    subprocess.run(list(map(str, command)), cwd=cwd, check=True)


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "source"
    folder.mkdir()
    for name in SOURCES:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.mo", "__pycache__"))
        else:
            shutil.copy(ROOT / name, folder)
    return folder


def wheel(source):
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", source.parent, ".", cwd=source)
    return next(source.parent.glob("*.whl"))


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is needed")
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for arguments in (["init", "-q"], ["add", "."], ["commit", "-qm", "Source"]):
        run(*git, *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_the_installed_command_serves_the_demo(package, source, tmp_path, monkeypatch):
    venv = tmp_path / "venv"
    run(sys.executable, "-m", "venv", "--without-pip", venv, cwd=tmp_path)
    # The dependencies are borrowed from this environment, so that the test needs no network.
    next(venv.glob("lib/*/site-packages")).joinpath("borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run(venv / "bin/python", "-m", "pip", "install", *OFFLINE, package(source), cwd=tmp_path)
    shutil.rmtree(source)
    monkeypatch.chdir(tmp_path)

    with running_site("demo", "--stage", "draft", program=[venv / "bin/transfer-portal"]) as site:

        def get(path):
            request = Request(site.url + path, headers={"Accept-Language": "zh-CN"})
            return build_opener(ProxyHandler({})).open(request).read().decode()

        home = get("/")
        assert "转专业管理系统" in home
        assert "这是演示系统" in home
        assert ".masthead" in "".join(map(get, re.findall(r'href="(/static/[^"]+\.css)"', home)))
        assert "login: officer" in site.output
        assert site.health()["status"] == "ok"
