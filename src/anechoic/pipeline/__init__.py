"""What the Snakemake rules stand on: the plan, the stages, and the files between them."""
