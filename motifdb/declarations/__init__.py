"""The options of every command, each declared once.

A command has one dataclass here, and its job receives an instance. Each field, made with `motifdb.options.option`,
gives a keyword of the `Catalog` method, a flag of the command, the help of both, the default and the check of the
value. The command line reads these modules at every start, so they import no library.
"""
