"""A private certificate authority, for servers on loopback."""

import subprocess

from tests.support.services import program


class Authority:
    """`file` is what a client trusts."""

    def __init__(self, folder):
        self.folder, self.file = folder, folder / "authority.pem"
        self._make("authority", "-addext", "keyUsage=critical,keyCertSign")

    def issue(self, name="IP:127.0.0.1"):
        """A file with a server's certificate and its key."""
        stem = name.replace(":", "-")
        extensions = ["-addext", f"subjectAltName={name}", "-addext", "basicConstraints=CA:FALSE"]
        self._make(stem, "-CA", self.file, "-CAkey", "authority.key", *extensions)
        file = self.folder / f"{stem}.pem"
        file.write_text(file.read_text() + (self.folder / f"{stem}.key").read_text())
        return file

    def _make(self, stem, *options):
        key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", f"{stem}.key"]
        command = [program("openssl"), "req", "-x509", *key, "-subj", f"/CN={stem}", "-out", f"{stem}.pem"]
        subprocess.run([*command, *options], cwd=self.folder, check=True, capture_output=True)
