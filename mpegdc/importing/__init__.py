"""From a saved result, or from a list of cuts and its video, to an `Analysis`."""
