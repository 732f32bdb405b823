"""Flags, printing and exit statuses; one module for each command."""
