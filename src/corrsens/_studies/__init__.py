"""Study files, and the stages that take a study from its design to its measures."""
