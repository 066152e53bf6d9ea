"""The `relplan` command: one module for each group of subcommands."""
