"""Tables for the book. Each function takes results and returns formatted cells."""
