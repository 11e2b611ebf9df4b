"""A model of peaks: a logistic regression on the motifs, the words and the composition of a window.

Reading order: model.py, which says what a score is; sites.py, words.py and composition.py, which measure the three
parts; training.py, with regression.py and validation.py; and file.py.
"""
