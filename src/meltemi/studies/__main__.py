"""How a rule calls a step: `python -m meltemi.studies shroud.flows:mesh ARGUMENT...`.

Each argument is a path, a word or JSON, as the step's annotations say.
"""

import gc
import os
import sys
from importlib import import_module
from inspect import signature
from pathlib import Path

from pydantic import TypeAdapter

from meltemi.errors import InputError, RunError

FAILURE_MARK = "meltemi: "


def main(step: str, *texts: str) -> None:
    module, name = step.split(":")
    function = getattr(import_module(f"meltemi.studies.{module}"), name)
    kinds = [parameter.annotation for parameter in signature(function).parameters.values()]
    arguments = [
        kind(text) if kind in (Path, str) else TypeAdapter(kind).validate_json(text)
        for kind, text in zip(kinds, texts, strict=True)
    ]
    try:
        function(*arguments)
    except (InputError, RunError) as error:
        sys.exit(f"{FAILURE_MARK}{error}")


if __name__ == "__main__":
    # Collecting garbage among the imports, and again at exit, is a third of a short job's time.
    gc.set_threshold(200_000)
    main(*sys.argv[1:])
    sys.stdout.flush()
    os._exit(0)
