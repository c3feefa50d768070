"""Workbooks: .xlsx, .ods and .xls.

A reader here must see what a cell's value alone hides: an error, a formula that was never worked
out, a percentage, a line through it. benchmarks/tables.py shows that python-calamine sees none of
these, and that openpyxl is slow, so the two XML formats are read directly.
"""
