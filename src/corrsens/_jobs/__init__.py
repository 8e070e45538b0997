"""Running a stage as a job, and the receipt that shows what it made."""
