"""Apply a project's trained models to a new run."""
