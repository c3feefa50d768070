"""Workbooks: .xlsx, .ods and .xls.

A reader here must see what a cell's value alone hides: an error, a formula that was never worked
out, a percentage, a line through it. python-calamine shows none of these, and openpyxl shows either
formulas or values and reads neither strict .xlsx nor .ods, so the XML formats are read directly.
benchmarks/tables.py compares the three.
"""
