"""Recordings, samples, folds and predictions; errors, settings and files."""
