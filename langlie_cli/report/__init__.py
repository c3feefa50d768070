"""Results put into words once (pages/), drawn (views/), and issued. It computes nothing."""
