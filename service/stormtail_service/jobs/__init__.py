"""The life of a job: submit, claim, run, cancel, recover."""
