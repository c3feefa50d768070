"""What several commands use: groups of options, the console, and steps that they share."""
