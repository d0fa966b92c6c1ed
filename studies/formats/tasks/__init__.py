"""Task tables and task graphs."""
