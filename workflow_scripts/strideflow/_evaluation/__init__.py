"""Splits, predictions, metrics and their statistics."""
