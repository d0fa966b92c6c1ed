"""The commands. Each module here is the command of that name: its function `command`.

They import what they need inside that function, so that `--help` stays quick.
"""
