"""What a run checks before its first job, and what it tells the console."""
