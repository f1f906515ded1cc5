"""Payments of invoices: how each member pays, collection, statements and open items."""
