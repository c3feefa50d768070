"""The conversation at a terminal: the set-up questions, and the screen and prompt of `run`."""
