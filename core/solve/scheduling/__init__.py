"""Schedules without operations: start patterns, resource profiles and the maintenance model."""
