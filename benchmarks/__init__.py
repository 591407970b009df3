"""Long measurements, each run by its own command. They are not part of the installed package."""
