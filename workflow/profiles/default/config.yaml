# The default scheduler solves an integer programme at every turn, which these jobs do not need.
scheduler: greedy
# meltemi holds a lock of its own, which ends with the run however that ends.
nolock: true
# A result is renamed into place when whole. One that exists is good, even if its job was killed.
ignore-incomplete: true
keep-incomplete: true
# Work is named by a key of its inputs, and published results carry theirs. Snakemake's own records
# could only be lost in a kill, or discard finished flows when a rule's wording changes.
drop-metadata: true
rerun-triggers: [mtime]
