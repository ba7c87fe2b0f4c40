"""From failures to defects, and each defect's life."""
