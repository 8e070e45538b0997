"""The replication of Stenzel (2020): its studies, exact values and exhibits."""
