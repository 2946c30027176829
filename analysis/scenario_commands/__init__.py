"""The commands that write, list and check scenario files, and simulate nothing."""
