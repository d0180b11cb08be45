"""`snakemake --logger meltemi`. Snakemake finds its plugins by the names of top-level packages."""

from meltemi.workflow.logger import LogHandler

__all__ = ["LogHandler"]
