"""Coverage-guided fuzzing of the parsers: `python tests/fuzz.py FOLDER MINUTES`, with atheris.

An input's first byte chooses a parser's file, and the rest takes its place. Anything but a result
or an InputError is a fault, and so is a reading that takes 5 s of CPU. FOLDER keeps the corpus, and
an input for each fault. It ends after MINUTES of CPU, or once FOLDER holds a file `stop`, with
status 1 if there was a fault.
"""

import os
import signal
import sys
import tempfile
import time
import traceback
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["meltemi.formats", "meltemi.geometry.airfoil"]):
    from parsers import PARSERS
    from rotor_formats import written

    from meltemi.errors import InputError
    from meltemi.notes import collecting_notes

MOST_CPU_S = 5


class HangError(BaseException):
    """No parser may catch it."""


def interrupt(*_):
    raise HangError


def main(folder, minutes):
    scratch, targets, faults, tried = Path(tempfile.mkdtemp(dir=folder)), [], set(), 0
    (corpus := folder / "corpus").mkdir(exist_ok=True)
    for parser, (read, files) in PARSERS.items():
        first = written(scratch / parser, files)
        for path in (scratch / parser / name for name in files):
            (corpus / f"seed-{len(targets)}").write_bytes(bytes([len(targets)]) + path.read_bytes())
            targets.append((read, first, path, path.read_bytes()))
        read(first)  # its imports are not to count as a hang

    def try_one(data):
        nonlocal tried
        read, first, path, sound = targets[data[0] % len(targets) if data else 0]
        path.write_bytes(data[1:])
        signal.setitimer(signal.ITIMER_VIRTUAL, MOST_CPU_S)
        try:
            with collecting_notes():
                read(first)
        except InputError:
            pass
        except (Exception, HangError) as error:
            frames = traceback.extract_tb(error.__traceback__)
            place = [(each.filename, each.lineno) for each in frames if "meltemi" in each.filename]
            if (fault := (type(error), *place[-1:])) not in faults:
                faults.add(fault)
                (saved := folder / f"fault-{len(faults)}-{path.name}").write_bytes(data[1:])
                print(f"FAULT, with {saved}:\n{traceback.format_exc(-4)}", flush=True)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        path.write_bytes(sound)
        tried += 1
        if (spent := time.process_time() / 60) > minutes or (folder / "stop").exists():
            print(f"{tried:,} inputs in {spent:.1f} CPU minutes: {len(faults)} faults", flush=True)
            os._exit(bool(faults))

    signal.signal(signal.SIGVTALRM, interrupt)
    # Under atheris, and not without it, the process grows by 3 kB an input.
    options = "-max_len=4096", "-len_control=0", "-rss_limit_mb=8000"
    atheris.Setup([sys.argv[0], str(corpus), *options], try_one)
    atheris.Fuzz()


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    main(Path(sys.argv[1]).absolute(), float(sys.argv[2]))
