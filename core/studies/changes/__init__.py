"""What a plan changes from a baseline or from the approved plan, and what that is worth."""
