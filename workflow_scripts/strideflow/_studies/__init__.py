"""One folder per study, and the bases that they build on. docs/architecture.md has the recipe."""
