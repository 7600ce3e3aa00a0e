"""What each study adds to the shared core: its samples, splits and figures."""
