"""The tables of the HTML and Markdown reports, in words that each lays out its own way."""
