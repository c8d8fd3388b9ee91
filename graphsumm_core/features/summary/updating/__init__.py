"""From yesterday's summary to today's, and what lies between them."""
