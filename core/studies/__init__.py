"""Answers to the questions managers ask about a plan."""
