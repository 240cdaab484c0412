"""On Windows, a native library that looks at standard input as it loads waits behind any thread reading it.

Linux does not hang, so these tests check for the cause: the watched pipe must not be standard input.
"""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.site import running_site

CHILD = """
import os, sys, time
from transfer_portal.jobs.supervisor import stop_with_parent

stop_with_parent()
try:
    print(os.path.samestat(os.fstat(0), os.stat(os.devnull)), flush=True)
    while True:
        time.sleep(0.01)
finally:
    print("finished")
"""


@pytest.mark.parametrize(("word", "last_output"), [(b"\n", b"finished\n"), (b"", b"")], ids=["byte", "end"])
def test_a_child_hears_its_parent_with_nothing_on_standard_input(word, last_output):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen([sys.executable, "-c", CHILD], cwd=Path(__file__).parents[2], **pipes) as child:
        assert child.stdout.readline() == b"True\n"
        if word:
            child.stdin.write(word)
        else:
            child.stdin.close()
        assert child.wait(60) == 0
        assert child.stdout.read() == last_output


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="It reads /proc")
def test_neither_the_worker_nor_its_solver_keeps_a_pipe_as_standard_input():
    def inputs():
        return [str(Path(f"/proc/{child.pid}/fd/0").readlink()) for child in site.children()]

    with running_site() as site:
        site.wait_for(lambda: inputs() == ["/dev/null"] * 2, "both to have moved their pipes")
