"""What the studies share that test measures and sheet columns, and fit no model."""
