"""Contacts and toe-offs, from a sensor on a foot or a leg."""
