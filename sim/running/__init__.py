"""Running histories. Start reading at `study`, which every study goes through, then `simulator`."""
