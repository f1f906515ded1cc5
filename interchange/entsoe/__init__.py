"""The documents of IEC 62325-451, in which electricity traders and operators talk."""
