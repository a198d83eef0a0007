"""Tables, from text files and workbooks alike.

`separators` and the workbooks settle the structure, and give a `Table`. Only then do `headers` and `layout` say what
the columns mean, and `lists` and `grids` turn the rows into records.
"""
