"""From a case's points to Snakemake's jobs."""
