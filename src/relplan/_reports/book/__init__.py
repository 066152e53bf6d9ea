"""What a handbook says, the same in every format."""
