"""What `import clonetools` gives: one function for each command that needs no database. Imports no Django."""
