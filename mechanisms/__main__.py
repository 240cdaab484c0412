import io
import os
import sys
import threading

from mechanisms.cli import main

if __name__ == "__main__":
    # The engine uses no BLAS, whose threads would each reserve memory as NumPy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # JSON is UTF-8 whatever the console's code page.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        status = main()
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = 130
    except BrokenPipeError:
        os._exit(141)
    if threading.active_count() > 1:
        # The solver may take seconds to notice that it was left behind, and a normal exit would wait.
        os._exit(status)
    sys.exit(status)
