"""Other people's finders: programs described in TOML, and Python functions registered by entry point.

1. Find the definition that `--finder` names (lookup.py, definition.py). A package's function becomes a
   program too (host.py).
2. Write the input files, and run the program in a folder of its own (inputs.py, process.py).
3. Read the motifs and sites that it reports, and check them against the input (outputs.py, findings.py).

Start with finder.py, which takes these steps.
"""
