"""What the readers of instances and answers must know of a results folder too."""

RESULTS = "results.jsonl"
MANIFEST = "run.json"
RECORD_VERSION = 2
