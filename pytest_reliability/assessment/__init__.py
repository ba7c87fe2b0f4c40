"""From a history to one `Assessment`."""
