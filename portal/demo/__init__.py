"""The demo: its data set, which each layer adds to, and its mailbox."""
