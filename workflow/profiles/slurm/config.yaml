# Threads, memory and run time come from each rule, by the cell count. To name a partition or an
# account, copy this folder and fill in the last lines.
executor: slurm
jobs: 200
local-cores: 2
retries: 2          # each with twice the memory; a solve resumes from its checkpoint
latency-wait: 60
# All but Snakemake's source cache, which lies in the home folder: a node may have none.
shared-fs-usage:
  - persistence
  - input-output
  - software-deployment
  - software-deployment-cache
  - sources
  - storage-local-copies

# default-resources:
#   slurm_partition: compute
#   slurm_account: my-project
