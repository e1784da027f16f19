"""The sbmviz command. Results go to standard output, and everything else to standard error."""

import gc
import os
import sys
from collections.abc import Sequence

from sbm_engine.compiling import collecting_rarely
from sbmviz.cli.arguments import UsageError, as_flags, parse
from sbmviz.formats.questions import UnclearFileError


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        command, options = parse(sys.argv[1:] if arguments is None else list(arguments))
        # Imported late, so that --help answers at once.
        with collecting_rarely():
            from sbmviz.cli import commands

        commands.run(command, options)
        if arguments is None:
            # The process is about to end, and Python would spend a fifth of a small fit's time on a last tidying.
            gc.freeze()
    except UsageError as error:
        return _fail(str(error), 2)
    except BrokenPipeError:
        # A reader such as `head` has seen enough. Python would complain again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error), 1)
    except UnclearFileError as unclear:
        print("sbmviz: error:", unclear.worded(as_flags, "the command"), file=sys.stderr)
        return 1
    except ValueError as error:
        return _fail(str(error), 1)
    except MemoryError:
        return _fail("There is not enough memory for this network.", 1)
    except KeyboardInterrupt:
        return _fail("Stopped before there was a result.", 130)
    return 0


def _fail(message: str, status: int) -> int:
    print("sbmviz: error:", *message.splitlines(), file=sys.stderr)
    return status
