"""A simulated food distributor with warehouses in Australia and New Zealand."""
