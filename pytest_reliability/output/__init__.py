"""Where an assessment goes: to a reporter, and then to a file or standard output."""
