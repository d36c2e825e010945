"""The workspace in which crowds are designed: their statistics, one body, and their packing."""
