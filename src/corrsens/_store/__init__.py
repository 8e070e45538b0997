"""Our own files: the journals of runs, locks, and the ledger of results."""
