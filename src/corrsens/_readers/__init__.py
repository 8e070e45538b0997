"""Reading users' files: tables in any dialect, and YAML."""
