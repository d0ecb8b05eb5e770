"""DC images from FFmpeg's decoders, from numbered images and from a caller's frames."""
