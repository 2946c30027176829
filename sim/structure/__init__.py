"""The structure function of a block diagram: its chance of being down, and its minimal cut sets. See `function`."""
