"""What the config and sheets ask for. Light enough to import while parsing the Snakefile."""
