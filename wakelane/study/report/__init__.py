"""Reports: one self-contained page for a session, a study or an evaluation."""
