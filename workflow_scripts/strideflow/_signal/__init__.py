"""Filters, resampling, spectrograms and summary features of plain arrays."""
