"""Writing our own files, and knowing which they are."""
