"""Getting the kernels that a run needs ready: from the cache, or compiled on all cores."""
