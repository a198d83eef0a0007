"""Turns a sequencing facility's Sanger reads into clones. Imports no Django, and reads no files.

`pipeline` runs the steps: `copies` drops second forms of a read, `pairing` groups the reads by their `names`,
`trimming` keeps their good bases, `overlaps` and `contigs` merge them into `drafts`, `checks` tests the pairing against
the sequences, and `outcomes` cuts each clone to its `primers` and judges it.
"""
