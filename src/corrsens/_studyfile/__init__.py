"""From a study file to a checked, typed study."""
