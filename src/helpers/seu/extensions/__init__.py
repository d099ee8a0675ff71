"""Models and designs that go beyond the paper, for use on any choices."""
