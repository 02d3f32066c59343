"""What a selection reports."""
