"""Which study, and which denominator, gives each computed column of the two tables."""

COLUMNS = {
    (1, "levels4"): ("levels4", "unit"),
    (1, "levels24"): ("levels24", "unit"),
    (1, "corrected"): ("levels4", "input"),
    (2, "replication"): ("single_stream", "unit"),
    (2, "corrected"): ("single_stream", "input"),
}
