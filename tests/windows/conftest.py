import os

# Left out rather than skipped, because CI counts a skip as a failure. `.ci/windows` runs them.
collect_ignore_glob = [] if os.name == "nt" else ["test_*.py"]
