"""Questions about a compiled top, one to a file, as plain functions over arrays. Internal."""
