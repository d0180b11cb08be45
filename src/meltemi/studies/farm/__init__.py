"""The farm study: a yaw table, and its worth in annual energy."""
