"""One module per study: frozen settings in, a stored result out."""
