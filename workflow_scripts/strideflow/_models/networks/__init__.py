"""Network architectures and the one training loop. Importing any of it imports torch."""
