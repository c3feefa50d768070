"""Results as frozen objects, put into words once (a Page), and drawn for screen or print."""
