"""What workers do for this app's jobs.

An import is all or nothing: `imports` reads the file, `sequences.merge` compares it with what is stored,
`actions.storage` stores the difference, `assemblies` records what became of any Sanger reads, and `reports`
describes it all.
"""
