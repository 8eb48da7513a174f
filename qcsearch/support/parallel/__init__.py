"""Units of work, on local threads or a Dask cluster."""
