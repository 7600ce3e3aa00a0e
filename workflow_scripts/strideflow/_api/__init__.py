"""The library for notebooks: runs, strides and a project's results as pandas frames."""
