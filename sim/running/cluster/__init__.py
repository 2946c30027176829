"""Workers on a Dask cluster. Nothing here is imported until a cluster is asked for."""
