"""The SQL of the views that users query. Their columns are a promise: add to them, but never rename or drop one.

A view may read the tables, the files that a `Kind` lists, and the views before it.
"""

from motifdb.catalog.views.definitions import activities, enrichments, inputs, models, motifs, scans, variants

VIEWS = inputs.VIEWS | scans.VIEWS | models.VIEWS | variants.VIEWS | motifs.VIEWS | enrichments.VIEWS | activities.VIEWS
