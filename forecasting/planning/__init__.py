"""What planners do with forecasts: review, override, order and score them."""
