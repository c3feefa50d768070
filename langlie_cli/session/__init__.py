"""A test session: its settings and events, the state that they give, and its safe keeping."""
