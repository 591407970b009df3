"""From files and frames to a checked `Cohort`, `Prediction` and `Design`."""
