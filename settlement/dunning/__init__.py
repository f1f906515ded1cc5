"""Late payment: notice, incident and interest."""
