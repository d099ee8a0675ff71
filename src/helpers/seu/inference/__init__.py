"""From choices to a checked posterior. Only `engines` knows which Stan runs."""
