"""What the standard report says. The wording is in `templates/sections`."""

from .standard import standard_report

__all__ = ["standard_report"]
