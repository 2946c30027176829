"""Importance sampling of rare outages, by replays with forced failures. Start reading at `history`."""
