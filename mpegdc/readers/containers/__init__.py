"""A programme and its packets: which video and tracks a file holds, and what its container has lost."""
