"""Charts of results. Each module here registers the charts of one kind of result with `canvas.charts`."""
