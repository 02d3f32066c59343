"""What a selection keeps on disk."""
