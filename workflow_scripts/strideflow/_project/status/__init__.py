"""Whether stored results still match the sheets, the config and the files, and how they were made."""
