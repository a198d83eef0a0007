"""Turns a sequencing facility's Sanger reads into clones. Imports no Django, and reads no files.

`pipeline` runs the steps: `copies` drops second forms of a read, `names` pairs the reads, `trimming` keeps their good
bases, `overlaps` and `contigs` merge them into `drafts`, `checks` tests the pairing against the sequences, and
`outcomes` cuts each clone to its `primers` and judges it.
"""
