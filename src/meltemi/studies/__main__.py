"""How a rule calls a step: `python -m meltemi.studies .shroud.flows:mesh ARGUMENT...`.

Each argument is a path, a word or JSON, as the step's annotations say.
"""

import gc
import os
import sys
from importlib import import_module
from inspect import signature
from pathlib import Path

from pydantic import TypeAdapter

from meltemi.errors import FAILURE_MARK, InputError, RunError
from meltemi.files import telling_a_full_disk
from meltemi.studies import lease


def main(step: str, *texts: str) -> None:
    module, name = step.split(":")
    function = getattr(import_module(module, __package__), name)
    kinds = [parameter.annotation for parameter in signature(function).parameters.values()]
    arguments = [
        kind(text) if kind in (Path, str) else TypeAdapter(kind).validate_json(text)
        for kind, text in zip(kinds, texts, strict=True)
    ]
    try:
        with telling_a_full_disk():
            function(*arguments)
    except (InputError, RunError) as error:
        sys.exit(f"{FAILURE_MARK}{error}")


if __name__ == "__main__":
    # Collecting garbage among the imports, and again at exit, is a third of a short job's time.
    gc.set_threshold(200_000)
    lease.end_with_the_run()
    main(*sys.argv[1:])
    sys.stdout.flush()
    os._exit(0)
