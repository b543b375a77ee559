"""Exact methods for one banner with few ads: branch and bound, and a feasibility test."""
