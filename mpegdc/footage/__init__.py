"""Real pictures and audio, found by the frame map: for thumbnails, filmstrips and clips."""
