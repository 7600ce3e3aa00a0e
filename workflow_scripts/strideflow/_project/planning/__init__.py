"""What each study will do, worked out from the config and the sheets."""
