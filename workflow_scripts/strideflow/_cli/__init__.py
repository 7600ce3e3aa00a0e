"""The `strideflow` command."""
