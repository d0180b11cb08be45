# The default scheduler solves an integer programme at every turn, which these jobs do not need.
scheduler: greedy
# Shows a study's progress in place of the jobs' messages, which still go to .snakemake/log.
logger: [meltemi]
# meltemi holds a lock of its own, which ends with the run however that ends.
nolock: true
# A result is renamed into place when whole. One that exists is good, even if its job was killed.
ignore-incomplete: true
keep-incomplete: true
# Each result has a receipt, with the key of its spec and of its inputs' contents. Snakemake's own
# records could be lost in a kill, or discard finished flows when a rule's wording changes.
drop-metadata: true
rerun-triggers: [mtime]
