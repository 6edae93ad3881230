"""Reaching an instrument: addresses, ports, deadlines and recovery."""
