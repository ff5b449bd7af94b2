"""The accessor's signatures and documentation.

Each method hands ``locals()`` to its verb, so that no option can be left behind.
"""
