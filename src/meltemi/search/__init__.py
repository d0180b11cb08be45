"""Optimisers and surrogates. Nothing here knows any physics."""
