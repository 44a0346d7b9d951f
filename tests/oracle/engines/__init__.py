"""Real database engines behind one interface."""
