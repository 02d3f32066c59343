"""Results on disk or S3: shards, their integrity, and merging.

docs/reference/storage.md has the format.
"""
