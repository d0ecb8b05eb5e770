"""What an analysis gives: transitions, shots, the time of each frame, and the JSON in which it is saved."""
