"""The options of a run: declared once, for the command line, `settings.yml`, Python and notebooks."""
