"""All that keeps model files of format version 1 answering as they did. No job trains with it."""
