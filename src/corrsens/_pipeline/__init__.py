"""A study as a whole: which of its jobs are due, and the commands that need no job."""
