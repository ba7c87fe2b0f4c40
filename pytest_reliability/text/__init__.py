"""Text for people: figures in words, terminal output and progress bars."""
