"""Tables of trials, in and out: CSV, plain text and workbooks, as people save them."""
