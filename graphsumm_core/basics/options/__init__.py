"""Options, each declared once. A declaration feeds validation, the command line, pipelines and the API's help.

Nothing here imports numpy, so that `--help` is instant.
"""
