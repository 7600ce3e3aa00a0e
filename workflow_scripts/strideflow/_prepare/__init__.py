"""From signals to stored recordings, windows, spectrograms and features."""
