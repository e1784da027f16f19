"""Set up a private environment in .venv, then start the dashboard or run the tests.

python run.py [FILE and options of sbmviz]
python run.py test [options of pytest]
python run.py test-quick    (all but the slow tests and those in a browser: about three minutes)
python run.py test-oldest    (part of the tests, on the oldest versions that sbmviz allows, in .venv-oldest)
python run.py install, or install-oldest    (the set-up for the tests alone)
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = Path(os.environ.get("SBMVIZ_VENV") or ROOT / ".venv")
OLDEST_HOME = HOME.with_name(f"{HOME.name}-oldest")
SIDE_BY_SIDE = ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]
IN_PAIRS = [*SIDE_BY_SIDE, "--maxprocesses=2"]
# What differs between versions is tables, drawing and compiling, so these leave out the long statistical tests.
ON_THE_OLDEST = [
    *(f"tests/{name}" for name in ("cli", "export", "formats", "live", "network", "pictures", "results", "storage")),
    *(f"tests/inference/test_{name}.py" for name in ("chain", "covariates", "fit")),
    *("tests/engine/test_entropy.py", "tests/parallel/test_cluster.py", "tests/posterior/test_stability.py"),
    *("tests/views", "tests/test_release.py"),
]
OLDEST_IN_A_BROWSER = ["tests/browser", "-k", "prefix or html_in_a_file or widget_streams"]


def python_of(home: Path) -> Path:
    return home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def lower_bounds() -> list[str]:
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    wanted = [
        *project["dependencies"],
        *(each for extra in project["optional-dependencies"].values() for each in extra),
    ]
    return [each.split(",<")[0].replace(">=", "==") for each in wanted if ">=" in each and "mkdocs" not in each]


def install(extras: str, *, oldest: bool = False) -> Path:
    """Install once for each version of pyproject.toml, and give the environment's Python."""
    home = OLDEST_HOME if oldest else HOME
    stamp, python = home / f"installed{extras}", python_of(home)
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == digest:
        return python
    print(f"Installing into {home}. This takes a minute or two, once.", flush=True)
    if subprocess.call([python, "-m", "pip", "--version"], stdout=subprocess.DEVNULL) if python.exists() else True:
        venv.create(home, with_pip=True)
    wanted = ["--editable", f".{extras}", *(lower_bounds() if oldest else [])]
    if subprocess.call([python, "-m", "pip", "install", "--quiet", *wanted], cwd=ROOT):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(digest)
    return python


def test(options: list[str], *, oldest: bool) -> int:
    python = install("[test]", oldest=oldest)
    # The browser tests go last and two at a time, as each keeps both a page and a server busy.
    plain, in_a_browser = (
        (ON_THE_OLDEST, OLDEST_IN_A_BROWSER) if oldest else (["--ignore=tests/browser"], ["tests/browser"])
    )
    runs = [options] if options else [[*plain, *SIDE_BY_SIDE], [*in_a_browser, *IN_PAIRS]]
    return max(subprocess.call([python, "-m", "pytest", *each], cwd=ROOT) for each in runs)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("sbmviz needs Python 3.11 or later.")
    task = arguments[0] if arguments else ""
    if task in ("install", "install-oldest"):
        install("[test]", oldest=task != "install")
        return 0
    if task == "test-quick":
        return test(["-m", "not slow", "--ignore=tests/browser", *SIDE_BY_SIDE, *arguments[1:]], oldest=False)
    if task in ("test", "test-oldest"):
        return test(arguments[1:], oldest=task != "test")
    command = [str(install("")), "-m", "sbmviz", *arguments]
    if os.name != "nt":
        # Taking this process's place lets signals reach the server.
        os.execv(command[0], command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
