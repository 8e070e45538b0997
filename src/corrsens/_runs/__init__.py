"""Running a model: its calls, their working folders, and the store of their outputs."""
