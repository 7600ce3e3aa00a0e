# Snakemake reads this for every run. Its default scheduler starts PuLP's solver, which has no build
# for Apple Silicon, and gains nothing here.
scheduler: greedy
