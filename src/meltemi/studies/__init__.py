"""The studies: their settings, and the steps that their rules call."""
