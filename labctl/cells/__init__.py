"""Bytes to cells: any text table or workbook as rows of text and numbers. It knows no physics."""
