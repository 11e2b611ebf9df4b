"""The statistics of compare, cluster, enrich, modules, evaluate and words: arrays in, numbers out."""
