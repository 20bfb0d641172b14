"""Case files, the command line and the Snakemake workflow."""

from hxflow.home import provide_caches

# Commands, jobs and scripts all start here, before any library has chosen its cache.
provide_caches()
