"""Handbooks and plots."""
