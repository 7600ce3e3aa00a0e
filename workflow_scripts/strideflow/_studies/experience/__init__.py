"""Novice versus experienced. After Carter, Rivadulla and Preatoni."""
