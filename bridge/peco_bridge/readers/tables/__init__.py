"""Rows and columns, from text or a workbook, and the checks that every format shares."""
