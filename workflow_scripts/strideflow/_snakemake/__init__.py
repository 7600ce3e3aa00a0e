"""The only package that imports Snakemake."""
