"""JUnit XML and tables to runs."""
