"""What each result was made from, so that only what a change reaches is made again."""
