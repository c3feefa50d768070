"""A Page drawn for the terminal, as HTML and as PDF."""
