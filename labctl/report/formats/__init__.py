"""The forms that the same blocks take: an HTML page, a Word document, and figures and tables as files."""
