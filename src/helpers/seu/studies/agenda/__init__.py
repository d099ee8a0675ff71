"""The work that the paper names and leaves for later."""
