"""The work of each rule. A module has ``run(job)``, and imports only what it needs.

Only ``ingest`` and ``plan_jobs`` interpret the files in ``data``.
"""
