"""The commands, each file named after the first that it holds."""
