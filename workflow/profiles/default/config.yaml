cores: all
keep-going: true  # one campaign's failure does not stop the others
rerun-incomplete: true
nolock: true  # the workflow holds a lock of its own, which a kill releases
scheduler: greedy
quiet: [host, reason]
