"""Every figure of the report, usable alone."""
