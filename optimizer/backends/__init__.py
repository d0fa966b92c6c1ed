"""Where work is sent: the local cores, a Dask cluster, or the HiGHS solver."""
