"""The outer iteration: its under-relaxation, its monitors and its restarts."""
