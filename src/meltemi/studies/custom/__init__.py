"""The custom study: a user's own command behind the search loop."""
