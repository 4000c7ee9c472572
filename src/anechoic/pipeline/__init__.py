"""What the Snakemake workflow calls. docs/architecture.md describes a run.

``graph`` gives the rules their inputs, and ``stages`` holds the work of each rule. The modules that
Snakemake's own process imports use the standard library only, so that an idle run stays quick.
"""
