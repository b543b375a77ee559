"""The life of a job: stored, claimed, run, recovered and deleted."""
