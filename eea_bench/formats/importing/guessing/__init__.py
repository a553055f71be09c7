"""Guesses about a file. They can stop an import or propose flags, but never change a reading.

`survey` samples a table's columns, and `vocabulary` reads their names. `links` tells which hold
links, `keys` which name users and stations, and `kinds` what the values are. The `of_` files
put that together as `Findings`, and `review` is the way in.
"""
