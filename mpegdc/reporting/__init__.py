"""One self-contained HTML page about a video. Its size is bounded, however long the video."""
