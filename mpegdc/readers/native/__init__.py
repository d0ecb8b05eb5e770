"""DC images without decoding, by the C."""
