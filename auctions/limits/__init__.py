"""The financial and capacity limits that gas operators grant, and the locks on them."""
