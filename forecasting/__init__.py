"""Spikecast: weekly demand forecasts with the reason for every number."""
