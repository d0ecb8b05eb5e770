"""A module for each output format. `mpegdc.results.formats` lists them by name."""
