#!/usr/bin/env python3
"""Sets Jostle up on first use, and then does what `jostle` does.

`python3 main.py test` runs the tests, and `python3 main.py install EXTRA...` adds extras.
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        print("Jostle needs Python 3.11 or later, and this is", sys.version.split()[0], file=sys.stderr)
        return 1
    sys.path.insert(0, str(ROOT / "packaging"))
    import environment

    arguments = sys.argv[1:]
    first = arguments[0] if arguments else ""
    if first == "test":
        python = environment.ensure(extras=["test", "learn", "cluster", "ifc"], libraries=environment.FOR_TESTS)
        shared = "--numprocesses=logical", "--maxprocesses=4", "--dist=worksteal"
        return subprocess.call([python, "-m", "pytest", *shared, *arguments[1:]], cwd=ROOT)
    if first == "install":
        environment.ensure(extras=arguments[1:])
        return 0
    os.environ["JOSTLE_LAUNCHER"] = str(
        ROOT / "main.py"
    )  # so that Jostle can have an extra installed when it needs one
    draws = first not in (
        "list",
        "run",
        "crowd",
        "import",
        "export",
        "learn",
        "study",
        "improve",
        "validate",
        "--help",
        "--version",
    )
    python = environment.ensure(libraries=environment.FOR_DRAWING if draws else ())
    command = [python, "-P", "-m", "app", *arguments]
    if os.name != "nt":
        os.execv(python, command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(1)
