"""A model of peaks: a logistic regression on how much of each motif a window holds.

Reading order: model.py, which says what a score is; features.py, its kernels; training.py; and file.py.
"""
