"""A job: ``python -m phaseslip.pipeline results/cache/RULE/KEY.log [MODULE:FUNCTION]``.

The arguments are in its order, KEY.json, so no text of the user's passes through a shell. A
failure leaves one line on the terminal and the traceback in the log.
"""

import contextlib
import gc
import json
import os
import sys
from pathlib import Path

from phaseslip.errors import PhaseslipError
from phaseslip.pipeline import server
from phaseslip.pipeline.cache import Entry, publish


def carry_out(entry: Entry, order: dict[str, str], function: str) -> None:
    if entry.rule == "publish_file":
        publish(entry.root / order["origin"], entry.root / order["path"])
    else:
        # The imports make many objects and little garbage.
        gc.set_threshold(50_000)
        from phaseslip.pipeline.job import compute

        compute(entry, function)


def attempt(path: Path, function: str) -> str:
    """Do the job, and return what went wrong, if anything did."""
    entry = Entry(path.parents[3], path.parent.name, path.stem)
    try:
        order = json.loads(entry.path(".json").read_bytes())
        log = entry.root / order.get("log", entry.name(".log"))
        with log.open("w", encoding="utf-8") as file, contextlib.redirect_stdout(file):
            try:
                carry_out(entry, order, function)
            except Exception:
                import traceback

                traceback.print_exc(file=file)
                raise
    except Exception as error:
        expected = isinstance(error, PhaseslipError | OSError)
        cause = error if expected else f"{error!r}; see {entry.name('.log')}"
        return f"phaseslip: error: {entry.rule}: {cause}\n"
    return ""


def main(path: Path, function: str = "") -> int:
    try:
        if (error := server.ask(path, function)) is None:
            error = attempt(path, function)
    except KeyboardInterrupt:
        return 130
    sys.stderr.write(error)
    return 1 if error else 0


if __name__ == "__main__":
    status = 0
    if sys.argv[1] == "--serve":
        server.serve(int(sys.argv[2]), attempt)
    else:
        status = main(Path(sys.argv[1]), *sys.argv[2:])
    sys.stderr.flush()
    # Every file is closed, and tearing down the numerical libraries would take a tenth of a second.
    os._exit(status)
