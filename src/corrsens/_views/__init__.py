"""`Result`, the face that shows findings as frames, tables, plots and text."""
