"""Writing files whole or not at all, making text safe, and reading the text files that people wrote."""
