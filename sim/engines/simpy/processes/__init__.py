"""The plant's behaviour as SimPy processes and resources. Start reading at `units`."""
