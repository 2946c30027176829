"""Importance sampling of rare outages, by branches with forced failures. Start reading at `history`."""
