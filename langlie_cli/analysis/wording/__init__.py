"""The sentences about those numbers, which the pages and the JSON share."""
