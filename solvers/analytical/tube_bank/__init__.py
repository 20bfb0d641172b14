"""Cross-flow tube banks."""
