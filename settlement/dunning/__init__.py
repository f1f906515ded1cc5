"""Late payment: the notice, the incident and the interest (CH-IT Art. 46)."""
