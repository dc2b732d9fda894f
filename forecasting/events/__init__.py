"""Event calendars, their windows on a period grid, and lining years up."""
