"""A PostgreSQL of the test's own that speaks only TLS, and a PgBouncer in transaction mode."""

import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg

from tests.support.services import free_port, program, wait_until

LOGIN = "portal:secret"


class Server:
    """It has a folder of its own, and may be stopped and started. Neither program runs as root."""

    def __init__(self):
        self.port, self.process = free_port(), None
        self.url = f"postgres://{LOGIN}@127.0.0.1:{self.port}/portal"
        nobody = pwd.getpwnam("nobody")
        self.account = {"user": nobody.pw_uid, "group": nobody.pw_gid} if os.geteuid() == 0 else {}

    def __enter__(self):
        self.folder = self.give(Path(tempfile.mkdtemp(prefix="portal-server-")))
        try:
            self.set_up()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception):
        self.stop()
        shutil.rmtree(self.folder)

    def give(self, path):
        if self.account:
            shutil.chown(path, **self.account)
        return path

    def write(self, name, text):
        (self.folder / name).write_text(text)
        self.give(self.folder / name).chmod(0o600)
        return self.folder / name

    def start(self):
        self.process = subprocess.Popen(self.command, cwd=self.folder, **self.account)
        wait_until(self.is_ready, self.command[0])

    def is_ready(self):
        assert self.process.poll() is None, f"{self.command[0]} ended"
        try:
            psycopg.connect(self.admin_url).close()
        except psycopg.OperationalError:
            return False
        return True

    def stop(self):
        if self.process:
            self.process.send_signal(self.stop_signal)
            self.process.wait()


class Postgres(Server):
    """The databases `portal` and `spare`, whose owner is no superuser, on a server in Chinese time."""

    stop_signal = signal.SIGINT

    def __init__(self, certificate):
        super().__init__()
        self.certificate = certificate
        self.admin_url = f"postgres://postgres@127.0.0.1:{self.port}/postgres"

    def set_up(self):
        initdb = [program("initdb"), "data", "-U", "postgres", "-E", "UTF8", "--no-locale", "--no-sync"]
        subprocess.run(initdb, cwd=self.folder, check=True, capture_output=True, **self.account)
        certificate = self.write("server.pem", self.certificate.read_text())
        rules = "hostssl all postgres 127.0.0.1/32 trust\nhostssl all all 127.0.0.1/32 scram-sha-256\n"
        options = {
            "port": self.port,
            "listen_addresses": "127.0.0.1",
            "unix_socket_directories": "",
            "hba_file": self.write("hba.conf", rules),
            "ssl": "on",
            "ssl_cert_file": certificate,
            "ssl_key_file": certificate,
            "timezone": "Asia/Shanghai",
            "fsync": "off",
        }
        self.command = [program("postgres"), "-D", "data", *(f"--{k}={v}" for k, v in options.items())]
        self.start()
        self.execute("CREATE USER portal PASSWORD 'secret'")
        for name in ("portal", "spare"):
            self.execute(f"CREATE DATABASE {name} OWNER portal")

    def execute(self, statement):
        with psycopg.connect(self.admin_url, autocommit=True) as admin:
            admin.execute(statement)


class PgBouncer(Server):
    """Every transaction gets the next server connection, wiped of what the last one left in its session."""

    stop_signal = signal.SIGTERM

    def __init__(self, postgres):
        super().__init__()
        self.postgres, self.admin_url = postgres, self.url

    def set_up(self):
        options = {
            "listen_addr": "127.0.0.1",
            "listen_port": self.port,
            "unix_socket_dir": "",
            "auth_type": "scram-sha-256",
            "auth_file": self.write("users.txt", '"portal" "secret"\n'),
            "pool_mode": "transaction",
            "default_pool_size": 5,
            "server_round_robin": 1,
            "server_reset_query_always": 1,
            "server_tls_sslmode": "require",
            "log_connections": 0,
            "log_disconnections": 0,
        }
        lines = ["[databases]", f"* = host=127.0.0.1 port={self.postgres.port}", "[pgbouncer]"]
        lines += [f"{name} = {value}" for name, value in options.items()]
        self.command = [program("pgbouncer"), self.write("pgbouncer.ini", "\n".join(lines))]
        self.start()
