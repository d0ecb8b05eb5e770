"""Bytes: files, pipes, parts and file objects, and the names of numbered images."""
