"""One failure at a time: its text, its secrets, its trace and its signature."""
