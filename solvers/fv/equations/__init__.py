"""The equations of momentum, continuity and energy."""
