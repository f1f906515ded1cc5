"""EASEE-gas's Edig@s 6.1 and 5.1: gas capacity in XML."""
