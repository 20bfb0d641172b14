# Snakemake reads this by itself. It lets the same command finish an interrupted run.
keep-going: true          # a failed point does not stop the others
ignore-incomplete: true   # every output is written whole or not at all
nolock: true              # hxflow has a lock of its own, which a killed run does not leave behind
rerun-triggers: mtime     # a job's name changes whenever its inputs do
scheduler: greedy

# Snakemake makes a cache in the home folder before it reads a Snakefile, and fails if it cannot.
# This import comes earlier, and then names a temporary folder.
__use_yte__: true
__definitions__:
  - import hxflow.workflow
