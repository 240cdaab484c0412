"""Runs what deploy/ describes, on loopback: the units' commands, gunicorn's settings and the nginx site."""

import json
import re
import shlex
import subprocess
from contextlib import ExitStack

import psutil
import pytest
import requests

from tests.operations.units import ROOT, adapted, command_of, values_of
from tests.support.services import Redis, free_port, is_listening, postgres_database, program, wait_until
from tests.support.site import Process, environment, run_command

pytestmark = pytest.mark.slow


def nginx(folder, port, upstream):
    subprocess.run(
        [
            *(program("openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=localhost"),
            *("-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "key.pem", "-out", "certificate.pem"),
        ],
        cwd=folder,
        check=True,
        capture_output=True,
    )
    addresses = {"listen 80": f"listen 127.0.0.1:{free_port()}", "listen 443": f"listen 127.0.0.1:{port}"}
    folders = {"/etc/ssl/transfer-portal": folder, "/var/log/nginx": folder}
    site = adapted("nginx.conf", {**addresses, **folders, ":8000": f":{upstream}"})
    buffers = "".join(
        f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {} "
        f"http {{ access_log off; {buffers}\n{site} }}"
    )
    return Process([program("nginx"), "-p", folder, "-c", "nginx.conf", "-e", "stderr"])


def test_the_production_setup_serves_a_site(tmp_path):
    port, upstream, data = free_port(), free_port(), tmp_path / "data"
    url = f"https://127.0.0.1:{port}"
    example = dict(
        pair.split("=", 1) for pair in shlex.split((ROOT / "deploy/portal.env").read_text(), comments=True)
    )
    with ExitStack() as stack:
        variables = example | {
            "PORTAL_URL": url,
            "PORTAL_DATA_DIR": data,
            "DATABASE_URL": stack.enter_context(postgres_database()),
            "REDIS_URL": stack.enter_context(Redis()).url,
            "WEB_CONCURRENCY": 2,
            "PYTHONPATH": ROOT,
        }
        for command in values_of("web", "ExecStartPre"):
            subprocess.run(command, env=environment(**variables), check=True)
        check = run_command("check", "--deploy", "--fail-level", "WARNING", **variables)
        assert check.returncode == 0, check.stderr
        as_systemd = ["sh", "-c", 'ulimit -Sn 1024 && exec "$@"', "sh"]
        gunicorn = [*as_systemd, *command_of("web"), f"--bind=127.0.0.1:{upstream}"]
        web = stack.enter_context(Process(gunicorn, **variables))
        workers = [stack.enter_context(Process(command_of("worker@"), **variables)) for _ in range(2)]
        stack.enter_context(nginx(tmp_path, port, upstream)).wait_for(lambda: is_listening(port), "nginx")

        visitor = stack.enter_context(requests.Session())
        visitor.trust_env, visitor.verify = False, tmp_path / "certificate.pem"
        web.wait_for(lambda: visitor.get(f"{url}/healthz").ok, "health")
        assert len(web.children()) == 2
        assert web.children()[0].rlimit(psutil.RLIMIT_NOFILE)[0] > 1024
        setup = visitor.get(url)
        assert setup.url == f"{url}/setup/"
        assert "max-age" in setup.headers["Strict-Transport-Security"]
        assert visitor.get(url + re.search(r'href="(/static/\S+\.css)"', setup.text)[1]).ok
        form = {
            "csrfmiddlewaretoken": re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', setup.text)[1],
            "setup_code": run_command("setup_code", **variables).stdout.split()[-1],
            "username": "zhenghua",
            "name": "郑华",
            "password": "一句很长 of words 7",
            "again": "一句很长 of words 7",
        }
        home = visitor.post(setup.url, form, headers={"Origin": url})
        assert home.history
        assert "郑华" in home.text
        assert "has an administrator" in run_command("setup_code", **variables).stderr

        backup = command_of("backup", **{"/var/backups/transfer-portal": tmp_path})
        subprocess.run(backup, env=environment(**variables), check=True)
        assert len(list(tmp_path.glob("*.zip"))) == 1

        assert visitor.get(f"{url}/zhenghua/?q=zhenghua").status_code == 404
        wait_until(lambda: '"status": 404' in web.output, "the log")
        for process in (web, *workers):
            process.process.terminate()
            assert process.process.wait(120) == 0
        for log in (web.output, (tmp_path / "transfer-portal.log").read_text()):
            assert all(json.loads(line)["time"] for line in log.splitlines())
            assert "zhenghua" not in log
