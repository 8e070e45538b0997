"""Running a stage as a job, and the receipt that shows what it made."""

# The variable of the environment that holds the address of the warm process, if there is one.
WARM_SOCKET = "CORRSENS_WARM_SOCKET"
