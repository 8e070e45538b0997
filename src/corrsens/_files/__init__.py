"""Reading the files of users, and writing our own."""
