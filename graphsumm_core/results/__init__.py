"""Results: how they are stored safely, and what each kind can answer."""
