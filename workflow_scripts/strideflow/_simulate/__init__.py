"""A seeded simulator of runners and their sensors."""
