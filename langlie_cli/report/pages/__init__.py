"""Results put into words, tables and plots, as a Page."""
