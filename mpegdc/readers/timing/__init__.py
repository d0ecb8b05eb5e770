"""The one account of frames: when each is shown, and which packet holds it."""
