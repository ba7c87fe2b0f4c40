"""How often the risk bound fails, and how forecasts compare with pysrat's."""
