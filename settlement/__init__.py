"""What follows a result: confirmations, invoices and payments."""
