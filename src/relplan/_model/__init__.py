"""What a family declares: its columns, its rules, the block that it solves, and the errors."""
