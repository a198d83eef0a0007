"""From an uploaded file to stored records, all or nothing.

`start` queues an import. A worker's `work` reads the file, `merge`s it with what is stored, and
stores the difference.
"""
