"""Stack traces, from each language's text to one kind of frames."""
