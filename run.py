"""Set up a private environment in .venv, then start the dashboard or run the tests.

python run.py [FILE and options of sbmviz]
python run.py test [options of pytest]
python run.py install    (the set-up for the tests alone)
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = Path(os.environ.get("SBMVIZ_VENV") or ROOT / ".venv")
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    """Install once for each version of pyproject.toml."""
    stamp = HOME / f"installed{extras}"
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing into {HOME}. This takes a minute or two, once.", flush=True)
    if subprocess.call([PYTHON, "-m", "pip", "--version"], stdout=subprocess.DEVNULL) if PYTHON.exists() else True:
        venv.create(HOME, with_pip=True)
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", "--editable", f".{extras}"], cwd=ROOT):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(digest)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("sbmviz needs Python 3.11 or later.")
    if arguments[:1] == ["install"]:
        install("[test]")
        return 0
    if arguments[:1] == ["test"]:
        install("[test]")
        # The browser tests go last and alone, as each needs a core for the page and one for the server.
        runs = [["--ignore=tests/browser", "--numprocesses=auto", "--maxprocesses=4"], ["tests/browser"]]
        return max(
            subprocess.call([PYTHON, "-m", "pytest", *options], cwd=ROOT)
            for options in ([arguments[1:]] if arguments[1:] else runs)
        )
    install("")
    command = [str(PYTHON), "-m", "sbmviz", *arguments]
    if os.name != "nt":
        # Taking this process's place lets signals reach the server.
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
