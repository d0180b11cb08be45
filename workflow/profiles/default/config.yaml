# The default scheduler solves an integer programme at every turn, which these jobs do not need.
scheduler: greedy
# A killed job leaves no result, so it can simply run again.
rerun-incomplete: true
# A new version of a rule is no reason to discard finished flow solutions.
rerun-triggers: [mtime, params, input]
