"""A page on which a person checks and corrects a result, and the local server behind it."""
