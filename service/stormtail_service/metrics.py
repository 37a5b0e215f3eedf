"""Prometheus metrics of this replica."""

from prometheus_client import Counter, Gauge, Histogram

_SECONDS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000)

REQUESTS = Counter("stormtail_http_requests", "Requests answered.", ["method", "route", "status"])
REQUEST_SECONDS = Histogram(
    "stormtail_http_request_seconds", "Time to answer.", ["route"], buckets=_SECONDS
)
ATTEMPTS = Counter("stormtail_job_attempts", "Attempts at jobs, by outcome.", ["kind", "outcome"])
JOB_SECONDS = Histogram("stormtail_job_seconds", "Time of an attempt.", ["kind"], buckets=_SECONDS)
UNFINISHED = Gauge("stormtail_jobs", "Unfinished jobs in the database.", ["status"])
WAITING = Gauge("stormtail_waiting_requests", "Requests that wait for a job to end.")
