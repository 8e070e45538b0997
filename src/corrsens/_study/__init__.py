"""From a study file to checked settings."""
