"""`strideflow init`: from a folder of files to a config and sheets."""
