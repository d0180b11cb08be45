"""Snakemake's own `main`, less the line about its profiles, which says nothing to our users."""

import io
import sys
from contextlib import redirect_stderr

from snakemake import cli

if __name__ == "__main__":
    with redirect_stderr(io.StringIO()):
        parser, arguments = cli.parse_args(None)
    try:
        sys.exit(not cli.args_to_api(arguments, parser))
    except Exception as error:
        cli.print_exception(error)
        sys.exit(1)
