"""How well automatic grouping recovers known defects, beside four simpler rules."""
