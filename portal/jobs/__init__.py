"""Work that nobody waits for: the outbox, the queue and the clock."""
