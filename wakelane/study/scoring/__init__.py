"""Honest scores of any detector against any labels: as JSON and as tables."""
