"""Background work, outgoing mail and stored files. The database is the truth; Redis only delivers."""
