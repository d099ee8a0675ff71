"""From a table of choices to alpha, its checks and a report."""
